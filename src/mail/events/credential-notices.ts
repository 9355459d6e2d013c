import type { AuditEntry, RecordedEntries } from '../../audit/audit-listener.js';
import { findRecipients, formatTime, type NewMail } from '../queue/queue-mails.js';

/** The audit actions that the owner of an account is told of. */
const NOTICES: Record<string, string> = {
  'ssh-key.add': 'An SSH key was added',
  'ssh-key.remove': 'An SSH key was removed',
  'passkey.add': 'A passkey was added',
  'passkey.remove': 'A passkey was removed',
  'password.set': 'A password was set through an invitation',
  'password.change': 'Your password was changed',
  'password.reset': 'Your password was reset',
  'password.recover': 'Your password was changed through a forgotten-password link',
  'totp.enable': 'An authenticator app was set up',
  'totp.disable': 'Your authenticator app was removed',
  'totp.reset': 'Your authenticator app was removed',
  'api-key.create': 'An API key was created',
};

/**
 * An import writes its users' records directly, just before its own. They are those since the transaction began, and
 * since the import before. Users who never had a key or an invitation are left out: they are only now being moved in.
 */
const KEYS_CHANGED_BY_IMPORT_SQL = `
  SELECT target_id AS "userId" FROM audit_events e
  WHERE organization_id = $1 AND action = 'user.update' AND details ? 'sshKeys' AND id > coalesce((
      SELECT id FROM audit_events WHERE organization_id = $1 AND (at < now() OR action = 'directory.import')
      ORDER BY id DESC OFFSET 1 LIMIT 1), 0)
    AND EXISTS (
      SELECT FROM audit_events WHERE target_id = e.target_id AND id + 0 < e.id
        AND (action IN ('ssh-key.add', 'password.invite', 'sso.link') OR details ? 'sshKeys'))`;

/** A notice to each user whose keys, passkeys, password or second factor have changed. */
export async function credentialNotices({
  tenant,
  actor,
  manager,
  entries,
}: RecordedEntries): Promise<NewMail[]> {
  const changes = new Map<string, string[]>();
  const add = (userId: string, line: string): unknown =>
    changes.set(userId, [...(changes.get(userId) ?? []), line]);
  for (const entry of entries) {
    if (entry.action === 'directory.import') {
      const users = await manager.query<{ userId: string }[]>(KEYS_CHANGED_BY_IMPORT_SQL, [tenant.id]);
      for (const { userId } of users) add(userId, 'Your SSH keys were changed by an import');
    } else if (entry.action in NOTICES) {
      const ownerId = entry.action === 'api-key.create' ? actor.id : entry.target?.id;
      if (ownerId) add(ownerId, describe(entry));
    }
  }
  if (changes.size === 0) return [];
  // The keys that a user is created with are no change.
  const owners = await findRecipients(
    manager,
    'o.id = $1 AND u.id = ANY ($2) AND u.created_at < now()::timestamptz(3)',
    [tenant.id, [...changes.keys()]],
  );
  return owners.map((to) => ({
    kind: 'notice',
    to,
    subject: 'Your account has changed',
    text: `Your account ${to.userName} was changed by ${actor.name} at ${formatTime(new Date())}. If you did not expect this, tell an admin at once.`,
    lines: changes.get(to.userId!),
    path: '/profile',
  }));
}

function describe({ action, target, details = {} }: AuditEntry): string {
  const { fingerprint, name } = details as { fingerprint?: string; name?: string };
  const which = action === 'api-key.create' ? target?.name : (fingerprint ?? name);
  return which ? `${NOTICES[action]}: ${which}` : NOTICES[action]!;
}
