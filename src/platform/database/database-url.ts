import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type ConnectionOptions, rootCertificates } from 'node:tls';
import { InvalidInput } from '../errors/domain-errors.js';
import { explainFileError } from '../files/file-errors.js';

/** For each `sslmode`, the attempts to make: true with TLS, false without. `no-verify` is from `pg`, not libpq. */
const MODES = new Map([
  ['disable', [false]],
  ['allow', [false, true]],
  ['prefer', [true, false]],
  ['require', [true]],
  ['verify-ca', [true]],
  ['verify-full', [true]],
  ['no-verify', [true]],
]);
const SSL_AS_MODE: Record<string, string> = { true: 'require', 1: 'require', false: 'disable', 0: 'disable' };
const HANDLED_HERE = /^(ssl(mode|rootcert|cert|key|password|crl)?|channel_binding|dbname|uselibpqcompat)=/;
/** Where Debian, Red Hat and the BSDs keep their trusted certificate authorities. */
const SYSTEM_ROOTS = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/cert.pem',
];

/**
 * Parses a database URL as libpq does. The `pg` driver gives the TLS parameters other meanings, and ignores
 * `dbname`.
 */
export class DatabaseUrl {
  /** The URL to give to the driver, without the parameters that this class handles. */
  readonly connectionString: string;
  /** In order, whether each attempt to connect uses TLS. */
  readonly attempts: boolean[];
  readonly channelBinding: string;
  private readonly mode: string;
  private readonly given: URLSearchParams;

  constructor(url: string) {
    const [address = '', query = ''] = url.split(/\?(.*)/s);
    const pairs = query.split('&');
    this.given = new URLSearchParams(
      pairs
        .filter((pair) => HANDLED_HERE.test(pair))
        .join('&')
        .replaceAll('+', '%2B'),
    );
    const name = this.given.get('dbname');
    const path = name ? address.replace(/^(.*?\/\/[^/]*).*/, `$1/${encodeURIComponent(name)}`) : address;
    this.connectionString = `${path}?${pairs.filter((pair) => !HANDLED_HERE.test(pair)).join('&')}`;

    // A URL that names a certificate requires TLS. This is stricter than libpq, which would fall back to plain
    // text.
    const defaultMode = [...this.given.keys()].some((key) => /^ssl.*cert$/.test(key)) ? 'require' : 'prefer';
    const ssl = this.given.get('ssl');
    this.mode =
      this.given.getAll('sslmode').at(-1) ||
      (ssl ? (SSL_AS_MODE[ssl] ?? ssl) : process.env.PGSSLMODE) ||
      defaultMode;
    const attempts = MODES.get(this.mode);
    if (!attempts) {
      throw new InvalidInput(
        'DATABASE_URL',
        'must have an sslmode of disable, allow, prefer, require, verify-ca or verify-full',
      );
    }
    this.attempts = attempts;
    this.channelBinding = this.given.get('channel_binding') ?? process.env.PGCHANNELBINDING ?? 'prefer';
  }

  /** Reads the files each time, so that renewed certificates need no restart. */
  tlsOptions(): ConnectionOptions {
    const system = this.parameter('sslrootcert') === 'system';
    const ca = system ? undefined : this.file('sslrootcert', 'root.crt');
    const cert = this.file('sslcert', 'postgresql.crt');
    const clientIdentity = {
      cert,
      key: cert && this.file('sslkey', 'postgresql.key'),
      passphrase: this.parameter('sslpassword'),
    };
    if (this.mode === 'no-verify' || !(ca || system || this.mode.startsWith('verify-'))) {
      return { ...clientIdentity, rejectUnauthorized: false };
    }
    // Only a private authority may go without the host name check, because a public one issues certificates to
    // anyone.
    const skipNameCheck = ca &&
      this.mode !== 'verify-full' && { checkServerIdentity: (): undefined => undefined };
    return {
      ...clientIdentity,
      ca: ca ?? systemRoots(),
      crl: this.file('sslcrl', 'root.crl'),
      ...skipNameCheck,
    };
  }

  private parameter(name: string): string | undefined {
    return this.given.getAll(name).at(-1) || process.env[`PG${name.toUpperCase()}`] || undefined;
  }

  private file(name: string, defaultFileName: string): Buffer | undefined {
    const { HOME } = process.env;
    const path =
      this.parameter(name) ?? (HOME && [join(HOME, '.postgresql', defaultFileName)].find(existsSync));
    try {
      return path ? readFileSync(path) : undefined;
    } catch (error) {
      throw explainFileError(error, `DATABASE_URL's ${name}, ${path}, cannot be read`);
    }
  }
}

function systemRoots(): (string | Buffer)[] {
  const { SSL_CERT_FILE, NODE_EXTRA_CA_CERTS } = process.env;
  const read = (path?: string): Buffer[] => (path && existsSync(path) ? [readFileSync(path)] : []);
  const system = read(SSL_CERT_FILE ?? SYSTEM_ROOTS.find(existsSync));
  return [...(system.length > 0 ? system : rootCertificates), ...read(NODE_EXTRA_CA_CERTS)];
}
