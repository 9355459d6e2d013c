import pg from 'pg';
import { Unavailable } from '../errors/domain-errors.js';
import { DatabaseUrl } from './database-url.js';

const NO_TLS = 'The server does not support SSL connections';

const ADVICE: [symptom: RegExp, advice: string][] = [
  [/does not support SSL/, 'switch TLS on in PostgreSQL, or put sslmode=disable in DATABASE_URL'],
  [/ALTNAME_INVALID/, "use the certificate's host name in DATABASE_URL, or sslmode=verify-ca"],
  [
    /SELF_SIGNED|UNABLE_TO_(GET|VERIFY)/,
    "name the file of its authority's certificate with sslrootcert= in DATABASE_URL",
  ],
];

/** A PostgreSQL client that negotiates TLS as libpq does, and reports every failure to connect as `Unavailable`. */
export class DatabaseClient extends pg.Client {
  constructor(private readonly config: pg.ClientConfig = {}) {
    super({ ssl: false });
  }

  override connect(): Promise<pg.Client>;
  override connect(callback: (error: Error, client: pg.Client) => void): void;
  override connect(callback?: (error: Error, client: pg.Client) => void): Promise<pg.Client> | void {
    const connected = this.tryEachTlsMode().catch((error: unknown) =>
      Promise.reject(explainConnectError(error)),
    );
    if (!callback) return connected;
    const done = callback as (error: unknown, client?: pg.Client) => void;
    connected.then((client) => done(null, client), done);
  }

  /**
   * Overrides two server settings: the driver can parse only ISO dates, and our SQL assumes standard strings.
   * Unlike most settings, these two survive PgBouncer in transaction mode.
   */
  getStartupConf(): object {
    const usual = (pg.Client.prototype as DatabaseClient).getStartupConf.call(this);
    return { ...usual, DateStyle: 'ISO', standard_conforming_strings: 'on' };
  }

  private async tryEachTlsMode(): Promise<this> {
    const url = new DatabaseUrl(this.config.connectionString!);
    const config = { ...this.config, connectionString: url.connectionString };
    const onUnixSocket = new pg.Client({ ...config, ssl: true }).host.startsWith('/');
    const failures: unknown[] = [];
    for (const withTls of onUnixSocket ? [false] : url.attempts) {
      const ssl = withTls && url.tlsOptions();
      // A `pg.Client` can connect only once, so each attempt copies in the state of a new one.
      const fresh = new pg.Client({
        ...config,
        ssl,
        enableChannelBinding: withTls && url.channelBinding !== 'disable',
      });
      Object.assign(this, fresh, { password: fresh.password });
      if (url.channelBinding === 'require') this.requireChannelBinding();
      try {
        await super.connect();
        return this;
      } catch (error) {
        this.connection.removeAllListeners().on('error', () => undefined);
        this.connection.stream.destroy();
        failures.push(error);
        if (!isTlsMismatch(error)) break;
      }
    }
    throw (
      failures.findLast((error) => !isTlsMismatch(error)) ??
      failures.findLast((error) => (error as Error).message !== NO_TLS) ??
      failures[0]
    );
  }

  /**
   * The driver can prefer channel binding, but not require it. This closes the connection before the password is
   * sent without it.
   */
  private requireChannelBinding(): void {
    let proven = false;
    const refuse = (): void =>
      void this.connection.stream.destroy(
        new Error('it offers no channel binding, which DATABASE_URL requires'),
      );
    this.connection
      .on('authenticationCleartextPassword', refuse)
      .on('authenticationMD5Password', refuse)
      .on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
        if (!this.ssl || !mechanisms.includes('SCRAM-SHA-256-PLUS')) refuse();
      })
      .on('authenticationSASLFinal', () => (proven = true))
      .on('authenticationOk', () => {
        if (!proven)
          this.connection.emit('error', new Error('it skipped channel binding, which DATABASE_URL requires'));
      });
  }
}

/** Whether this failure might go away if TLS were switched on, or off. */
function isTlsMismatch(error: unknown): boolean {
  const { code = '', message } = error as NodeJS.ErrnoException;
  // These are the errors with which pg_hba.conf and PgBouncer refuse a connection for having or lacking TLS.
  if (error instanceof pg.DatabaseError) return code === '28000' || message === 'SSL required';
  return message === NO_TLS || code.startsWith('ERR_SSL_');
}

function explainConnectError(error: unknown): Error {
  // A host with several addresses fails with an AggregateError, which has a code and no message.
  const { message, code } = error as NodeJS.ErrnoException;
  const advice = ADVICE.find(([symptom]) => symptom.test(`${code} ${message}`))?.[1];
  const reason = [message || code, advice].filter(Boolean).join('; ');
  return new Unavailable(`Cannot connect to the database: ${reason}`, { cause: error });
}
