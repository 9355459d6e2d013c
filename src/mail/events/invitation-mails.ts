import type { RecordedEntries } from '../../audit/audit-listener.js';
import { formatTime, type NewMail, type Recipient, RECIPIENT_COLUMNS_SQL } from '../queue/queue-mails.js';

/** A mail for each new invitation that is to be sent. */
export async function invitationMails({ actor, manager, entries }: RecordedEntries): Promise<NewMail[]> {
  const invited = entries.filter(({ action }) => action === 'password.invite');
  if (invited.length === 0) return [];
  const links = await manager.query<(Recipient & { linkHash: string; expiresAt: Date })[]>(
    `SELECT ${RECIPIENT_COLUMNS_SQL}, l.token_hash AS "linkHash", l.expires_at AS "expiresAt"
     FROM users u JOIN organizations o ON o.id = u.organization_id
     JOIN accounts a ON a.user_id = u.id JOIN password_links l ON l.account_id = a.id
     WHERE u.id = ANY ($1) AND l.purpose = 'invitation' AND l.mailed_to IS NOT NULL ORDER BY u.seq`,
    [invited.map(({ target }) => target!.id)],
  );
  return links.map(({ linkHash, expiresAt, ...to }) => ({
    kind: 'invitation',
    to,
    subject: 'Your invitation',
    text: `${actor.name} has invited you to sign in to ${to.organizationName}, where you can manage your SSH keys.

Username: ${to.userName}
Organization: ${to.organization}

Open the link below to accept. It works once, until ${formatTime(expiresAt)}. Do not pass it on: whoever opens it can sign in as you.`,
    path: '/invitation',
    linkHash,
  }));
}
