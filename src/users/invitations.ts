import type { Actor } from '../platform/access/caller.js';
import type { Change } from '../organizations/organization-changes.js';
import type { User } from './user.entity.js';

export const INVITATION_STATUSES = ['none', 'pending', 'expired', 'accepted'] as const;
export type InvitationStatus = (typeof INVITATION_STATUSES)[number];

export interface Inviter {
  /** Selects `user_id` and `status`, at most once for a user. Whoever is left out has the status `none`. */
  statusSql: string;
  /** Gives each user a link, in their order, and writes the audit records. */
  invite(
    change: Change,
    actor: Actor,
    users: User[],
    origin: string,
  ): Promise<{ url: string; expiration: string }[]>;
}

/** The injection token of the `Inviter`. `src/hooks.ts` provides it. */
export const INVITER = Symbol('inviter');
