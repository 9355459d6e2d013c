import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type ConnectionOptions, rootCertificates } from 'node:tls';
import { InvalidInput } from '../errors/domain-errors.js';
import { explainFileError } from '../files/file-errors.js';

/** For each of libpq's modes, whether each attempt to connect uses TLS. The last is the driver's own. */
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
const OURS = /^(ssl(mode|rootcert|cert|key|password|crl)?|channel_binding|dbname|uselibpqcompat)=/;
/** Where the Debian, Red Hat and BSD families keep the authorities that they trust. */
const SYSTEM_ROOTS = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/cert.pem',
];

/** A database URL as libpq reads it. The driver gives TLS's parameters other meanings, and ignores `dbname`. */
export class DatabaseUrl {
  /** What is left for the driver. */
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
        .filter((pair) => OURS.test(pair))
        .join('&')
        .replaceAll('+', '%2B'),
    );
    const name = this.given.get('dbname');
    const path = name ? address.replace(/^(.*?\/\/[^/]*).*/, `$1/${encodeURIComponent(name)}`) : address;
    this.connectionString = `${path}?${pairs.filter((pair) => !OURS.test(pair)).join('&')}`;

    // Whoever names a certificate wants TLS, although libpq would do without.
    const implied = [...this.given.keys()].some((key) => /^ssl.*cert$/.test(key)) ? 'require' : 'prefer';
    const ssl = this.given.get('ssl');
    this.mode =
      this.given.getAll('sslmode').at(-1) ||
      (ssl ? (SSL_AS_MODE[ssl] ?? ssl) : process.env.PGSSLMODE) ||
      implied;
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
    const own = {
      cert,
      key: cert && this.file('sslkey', 'postgresql.key'),
      passphrase: this.parameter('sslpassword'),
    };
    if (this.mode === 'no-verify' || !(ca || system || this.mode.startsWith('verify-'))) {
      return { ...own, rejectUnauthorized: false };
    }
    // A public authority signs for anyone, so with those the name is always checked.
    const anyName = ca && this.mode !== 'verify-full' && { checkServerIdentity: (): undefined => undefined };
    return { ...own, ca: ca ?? systemRoots(), crl: this.file('sslcrl', 'root.crl'), ...anyName };
  }

  private parameter(name: string): string | undefined {
    return this.given.getAll(name).at(-1) || process.env[`PG${name.toUpperCase()}`] || undefined;
  }

  private file(name: string, usual: string): Buffer | undefined {
    const { HOME } = process.env;
    const path = this.parameter(name) ?? (HOME && [join(HOME, '.postgresql', usual)].find(existsSync));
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
