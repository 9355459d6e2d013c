import type { EntityManager } from 'typeorm';
import type { MailKind } from './mail.entity.js';

export const DELETE_OLD_MAILS = `DELETE FROM mails WHERE created_at < now() - interval '30 days'`;

/**
 * An SQL expression whose value changes when the database is restored from a backup. Both `rollcall restore` and
 * `pg_restore` create the foreign keys anew, so this one's row in the catalog is another afterwards.
 */
export const DATABASE_STAMP_SQL = `(SELECT oid || '.' || xmin FROM pg_constraint
  WHERE conrelid = 'mails'::regclass AND conname = 'mails_organization')`;

/** A user who can be sent mail, with what a mail says about them and their organization. */
export interface Recipient {
  organizationId: number;
  /** The short name, as in URLs. */
  organization: string;
  organizationName: string;
  userId: string | null;
  userName: string;
  email: string;
}

/** Selects a `Recipient` from a user `u` and their organization `o`. */
export const RECIPIENT_COLUMNS_SQL = `o.id AS "organizationId", o.name AS organization,
  o.display_name AS "organizationName", u.id AS "userId", u.user_name AS "userName", u.email`;

export const CAN_RECEIVE_SQL = 'u.active AND u.email IS NOT NULL';

export interface NewMail {
  kind: MailKind;
  to: Omit<Recipient, 'organization' | 'userName'>;
  /** The organization's name is put before it. */
  subject: string;
  text: string;
  /** Listed below the text. */
  lines?: string[];
  path: string;
  linkHash?: string;
}

const MAX_LINES = 200;

/** `whereSql` is a condition on a user `u` and their organization `o`. */
export function findRecipients(
  manager: EntityManager,
  whereSql: string,
  values: unknown[],
): Promise<Recipient[]> {
  return manager.query(
    `SELECT ${RECIPIENT_COLUMNS_SQL} FROM users u JOIN organizations o ON o.id = u.organization_id
     WHERE ${CAN_RECEIVE_SQL} AND ${whereSql} ORDER BY u.seq`,
    values,
  );
}

/**
 * Pass the change's own transaction as `manager`, so that nothing is sent unless the change is stored. A notice to a
 * user who already has one from this transaction only adds its lines to that one.
 */
export async function queueMails(manager: EntityManager, mails: NewMail[]): Promise<void> {
  if (mails.length === 0) return;
  const rows = mails.map(({ kind, to, subject, text, lines = [], path, linkHash }) => ({
    organization_id: to.organizationId,
    kind,
    user_id: to.userId,
    recipient: to.email,
    subject: `[${to.organizationName}] ${subject}`,
    body: [`${text}\n`, ...listOf(lines)].join('\n'),
    path,
    link_hash: linkHash,
  }));
  await manager.query(
    `INSERT INTO mails (organization_id, kind, user_id, recipient, subject, body, path, link_hash, merge_key, database_stamp)
     SELECT organization_id, kind, user_id, recipient, subject, body, path, link_hash,
       CASE WHEN kind = 'notice' THEN concat_ws(' ', pg_current_xact_id(), now(), user_id) END, ${DATABASE_STAMP_SQL}
     FROM json_populate_recordset(NULL::mails, $1)
     ON CONFLICT (merge_key) DO UPDATE SET body = mails.body || substr(excluded.body, strpos(excluded.body, E'\\n- '))`,
    [JSON.stringify(rows)],
  );
}

function listOf(lines: string[]): string[] {
  const rest = lines.length > MAX_LINES ? [`and ${lines.length - MAX_LINES} more`] : [];
  return [...lines.slice(0, MAX_LINES), ...rest].map((line) => `- ${line}`);
}

/** For example, `2026-03-01 14:30 UTC`. The server does not know its readers' time zones. */
export function formatTime(time: Date | string): string {
  return `${new Date(time).toISOString().slice(0, 16).replace('T', ' ')} UTC`;
}
