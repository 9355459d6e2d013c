import { Injectable, Logger, type OnModuleDestroy } from '@nestjs/common';
import type { MailSettings } from '../../platform/config/mail-settings.js';
import { Settings } from '../../platform/config/settings.js';
import { Database } from '../../platform/database/database.js';
import { issueMailedToken } from '../../sessions/invitations/password-links.js';
import type { Mail, MailState } from './mail.entity.js';
import { DATABASE_STAMP_SQL } from './queue-mails.js';
import { type SendFailure, sendMessage } from './smtp.js';

const POLL_MS = 1000;
const MAX_CONNECTIONS = 4;
const ATTEMPT_LIMIT_MS = 45_000;
/** Longer than an attempt can take. If an instance dies during one, another tries again after this time. */
const LEASE_SECONDS = 90;
const FIRST_RETRY_SECONDS = 10;
const LONGEST_RETRY_SECONDS = 3600;
const GIVE_UP_DAYS = 3;
/** How long a shutdown waits for attempts under way. Cutting one short may make the mail arrive twice. */
const SHUTDOWN_GRACE_MS = 2000;

interface ClaimedMail extends Pick<
  Mail,
  'id' | 'recipient' | 'subject' | 'body' | 'path' | 'linkHash' | 'attempts'
> {
  isOld: boolean;
  /** Why the mail must no longer be sent, if so. */
  outdated: string | null;
}

// A notice still goes to the address that the user had at the time, because whoever made the change may have replaced it.
const OUTDATED_SQL = `CASE
  WHEN m.database_stamp <> ${DATABASE_STAMP_SQL} THEN 'It was queued before the database was restored.'
  WHEN m.kind IN ('test', 'notice') THEN NULL
  WHEN u.active IS NOT TRUE THEN 'The user has been disabled or deleted.'
  WHEN u.email IS DISTINCT FROM m.recipient THEN 'The user has another email address now.'
  WHEN m.kind IN ('silent-machines', 'lock-out') AND u.role <> 'admin' THEN 'The user is no longer an admin.' END`;

/** Someone is waiting for a forgotten-password or test mail, so those go before a long queue of invitations. */
const CLAIM_SQL = `
  WITH m AS (
    UPDATE mails SET attempts = attempts + 1, next_attempt_at = now() + interval '${LEASE_SECONDS} seconds'
    WHERE id = (
      SELECT id FROM mails WHERE state = 'queued' AND next_attempt_at <= now() AND ${DATABASE_STAMP_SQL} IS NOT NULL
      ORDER BY kind NOT IN ('forgotten-password', 'test'), next_attempt_at, id LIMIT 1 FOR UPDATE SKIP LOCKED)
    RETURNING *)
  SELECT m.id, recipient, subject, body, path, link_hash AS "linkHash", attempts, ${OUTDATED_SQL} AS outdated,
    m.created_at < now() - interval '${GIVE_UP_DAYS} days' AS "isOld"
  FROM m LEFT JOIN users u ON u.id = m.user_id`;

/**
 * Sends the queued mails. Every server runs this. It claims a mail by moving the time of its next attempt, so it holds
 * no database connection while it talks to the mail server.
 */
@Injectable()
export class MailSender implements OnModuleDestroy {
  /** The start of every link in a mail. It never comes from a request, whose Host header anyone can choose. */
  origin: string = '';
  private readonly logger = new Logger(MailSender.name);
  private readonly workers = new Set<Promise<void>>();
  private readonly attempts = new Set<AbortController>();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  start(listeningUrl: string): void {
    const { mail, publicUrl } = this.settings;
    if (!mail) return;
    this.origin = publicUrl ?? listeningUrl;
    this.timer = setInterval(() => this.addWorker(mail), POLL_MS).unref();
  }

  async onModuleDestroy(): Promise<void> {
    clearInterval(this.timer);
    this.timer = undefined;
    const cutOff = setInterval(() => this.attempts.forEach((attempt) => attempt.abort()), SHUTDOWN_GRACE_MS);
    await Promise.all(this.workers);
    clearInterval(cutOff);
  }

  private addWorker(server: MailSettings): void {
    if (this.workers.size >= MAX_CONNECTIONS) return;
    const worker: Promise<void> = this.sendAllDue(server)
      .catch((error: unknown) =>
        this.logger.warn(`The mail queue could not be read or updated: ${String(error)}`),
      )
      .finally(() => this.workers.delete(worker));
    this.workers.add(worker);
  }

  private async sendAllDue(server: MailSettings): Promise<void> {
    while (this.timer) {
      const [mail] = await this.database.manager.query<ClaimedMail[]>(CLAIM_SQL);
      if (!mail) return;
      await this.deliver(server, mail);
    }
  }

  private async deliver(server: MailSettings, mail: ClaimedMail): Promise<void> {
    if (mail.outdated) return this.record(mail, 'cancelled', mail.outdated);
    const token = mail.linkHash ? await issueMailedToken(mail.linkHash, this.database.manager) : undefined;
    if (mail.linkHash && !token) {
      return this.record(mail, 'cancelled', 'Its link has been used, replaced or withdrawn, or has expired.');
    }
    const failure = await this.attempt(server, mail, token);
    if (!failure) return this.record(mail, 'sent', null);
    this.logger.warn(`Mail ${mail.id} was not sent: ${failure.reason}`);
    return this.record(mail, failure.isPermanent || mail.isOld ? 'failed' : 'queued', failure.reason);
  }

  private async attempt(
    server: MailSettings,
    { recipient, subject, body, path }: ClaimedMail,
    token: string | undefined,
  ): Promise<SendFailure | undefined> {
    const text = `${body.trimEnd()}\n\n${this.origin}${path}${token ? `#${token}` : ''}\n`;
    const attempt = new AbortController();
    const limit = setTimeout(() => attempt.abort(), ATTEMPT_LIMIT_MS);
    this.attempts.add(attempt);
    try {
      return await sendMessage(server, { to: recipient, subject, text, secret: token }, attempt.signal);
    } finally {
      clearTimeout(limit);
      this.attempts.delete(attempt);
    }
  }

  private async record({ id, attempts }: ClaimedMail, state: MailState, error: string | null): Promise<void> {
    const retrySeconds = Math.min(FIRST_RETRY_SECONDS * 2 ** (attempts - 1), LONGEST_RETRY_SECONDS);
    await this.database.manager.query(
      `UPDATE mails SET state = $2, error = $3, next_attempt_at = now() + $4 * interval '1 second',
         body = CASE WHEN $2 = 'queued' THEN body ELSE '' END
       WHERE id = $1`,
      [id, state, error, retrySeconds],
    );
  }
}
