import type { EntityManager } from 'typeorm';
import { Conflict } from '../../platform/errors/domain-errors.js';
import { isMailbox } from '../../platform/text/mailbox.js';
import { listNames } from '../../users/resolve-users.js';
import type { User } from '../../users/user.entity.js';
import { findUntrustedEmails } from './untrusted-emails.js';

/** Throws unless an invitation may be mailed to each of these users. */
export async function requireMailable(users: User[], manager: EntityManager): Promise<void> {
  refuseIfAny(
    users.filter(({ email }) => !isMailbox(email ?? '')),
    'These users have no email address that mail can be sent to',
  );
  const admins = users.filter(({ role }) => role === 'admin');
  const untrusted = await findUntrustedEmails(
    admins.map(({ id }) => id),
    manager,
  );
  refuseIfAny(
    admins.filter(({ id }) => untrusted.some(({ userId }) => userId === id)),
    "An admin's link is not mailed to an address that an API key or a manager has set. Pass it on yourself for",
  );
}

function refuseIfAny(users: User[], reason: string): void {
  if (users.length > 0)
    throw new Conflict('send', `${reason}: ${listNames(users.map(({ userName }) => userName))}.`);
}
