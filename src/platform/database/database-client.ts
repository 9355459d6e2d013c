import pg from 'pg';
import { Unavailable } from '../errors/domain-errors.js';
import { DatabaseUrl } from './database-url.js';

const NO_TLS = 'The server does not support SSL connections';

const ADVICE: [symptom: RegExp, advice: string][] = [
  [/does not support SSL/, 'switch TLS on there, or put sslmode=disable in DATABASE_URL'],
  [/ALTNAME_INVALID/, "use the certificate's host name in DATABASE_URL, or sslmode=verify-ca"],
  [
    /SELF_SIGNED|UNABLE_TO_(GET|VERIFY)/,
    "name the file of its authority's certificate with sslrootcert= in DATABASE_URL",
  ],
];

/** A connection that is made as libpq makes it, and whose every failure to connect is an outage. */
export class DatabaseClient extends pg.Client {
  constructor(private readonly config: pg.ClientConfig = {}) {
    super({ ssl: false });
  }

  override connect(): Promise<pg.Client>;
  override connect(callback: (error: Error, client: pg.Client) => void): void;
  override connect(callback?: (error: Error, client: pg.Client) => void): Promise<pg.Client> | void {
    const connected = this.tryInTurn().catch((error: unknown) => Promise.reject(explained(error)));
    if (!callback) return connected;
    const done = callback as (error: unknown, client?: pg.Client) => void;
    connected.then((client) => done(null, client), done);
  }

  /** The driver can read dates in this style only. PgBouncer carries both settings from server to server. */
  getStartupConf(): object {
    const usual = (pg.Client.prototype as DatabaseClient).getStartupConf.call(this);
    return { ...usual, DateStyle: 'ISO', standard_conforming_strings: 'on' };
  }

  private async tryInTurn(): Promise<this> {
    const url = new DatabaseUrl(this.config.connectionString!);
    const config = { ...this.config, connectionString: url.connectionString };
    const onUnixSocket = new pg.Client({ ...config, ssl: true }).host.startsWith('/');
    const failures: unknown[] = [];
    for (const withTls of onUnixSocket ? [false] : url.attempts) {
      const ssl = withTls && url.tlsOptions();
      // The driver's clients connect once only, so each attempt takes on the state of a new one.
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
        if (!isAboutTls(error)) break;
      }
    }
    throw (
      failures.findLast((error) => !isAboutTls(error)) ??
      failures.findLast((error) => (error as Error).message !== NO_TLS) ??
      failures[0]
    );
  }

  /** The driver only prefers it. Cuts the connection before a password is sent any other way. */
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

/** Whether the same attempt might succeed with TLS the other way. */
function isAboutTls(error: unknown): boolean {
  const { code = '', message } = error as NodeJS.ErrnoException;
  // What pg_hba.conf, or PgBouncer, says to a connection of the wrong kind.
  if (error instanceof pg.DatabaseError) return code === '28000' || message === 'SSL required';
  return message === NO_TLS || code.startsWith('ERR_SSL_');
}

function explained(error: unknown): Error {
  // A host with several addresses fails with an AggregateError, which has a code and no message.
  const { message, code } = error as NodeJS.ErrnoException;
  const advice = ADVICE.find(([symptom]) => symptom.test(`${code} ${message}`))?.[1];
  const reason = [message || code, advice].filter(Boolean).join('; ');
  return new Unavailable(`Cannot connect to the database: ${reason}`, { cause: error });
}
