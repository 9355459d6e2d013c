import type { EntityManager } from 'typeorm';
import type { Tenant } from '../platform/access/caller.js';

/** What the rest of signing in needs to know about single sign-on. */
export interface SingleSignOn {
  hasProvider(tenant: Tenant, manager: EntityManager): Promise<boolean>;
  /** An SQL condition: the user whose id this expression gives is linked to a provider. */
  linkedSql(userIdSql: string): string;
  /** Like `linkedSql`, but they must also have signed in since the provider's connection settings last changed. */
  testedLinkSql(userIdSql: string): string;
  /** Removes all of this user's links, and describes each for the audit log. */
  unlink(userId: string, manager: EntityManager): Promise<object[]>;
}

/** The injection token of `SingleSignOn`. `src/hooks.ts` provides it. */
export const SINGLE_SIGN_ON = Symbol('single sign-on');
