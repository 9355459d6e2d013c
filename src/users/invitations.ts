import type { Actor } from '../platform/access/caller.js';
import type { Change } from '../organizations/organization-changes.js';
import type { User } from './user.entity.js';

export const INVITATION_STATUSES = ['none', 'pending', 'expired', 'accepted'] as const;
export type InvitationStatus = (typeof INVITATION_STATUSES)[number];

export const SEND_DESCRIPTION =
  'Also mails the invitation. The link in the answer works too, until either is used';

export interface Inviter {
  /** A query for `user_id` and `status`, with at most one row for each user. A user without a row has the status `none`. */
  statusSql: string;
  /** Creates a link for each user, and writes the audit records. The links are in the order of `users`. `send` also mails them. */
  invite(
    change: Change,
    actor: Actor,
    users: User[],
    origin: string,
    send?: boolean,
  ): Promise<{ url: string; expiration: string }[]>;
}

/** The injection token of the `Inviter`. `src/hooks.ts` provides it. */
export const INVITER = Symbol('inviter');
