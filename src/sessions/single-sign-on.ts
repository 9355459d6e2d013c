import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Tenant } from '../platform/access/caller.js';

export interface SingleSignOnKind {
  /** Whether the organization has a provider. */
  offered(tenant: Tenant, manager: EntityManager): Promise<boolean>;
  /** An SQL condition: the user whose id this expression gives is linked to a provider. */
  linkedSql(userIdSql: string): string;
  /** Whether this user has signed in through a provider as it is set up now. */
  worksFor(userId: string, manager: EntityManager): Promise<boolean>;
  /** Removes all of this user's links, and describes each for the audit log. */
  unlink(userId: string, manager: EntityManager): Promise<object[]>;
}

/** Where a way to sign in without a password makes itself known. */
@Injectable()
export class SingleSignOn {
  kind: SingleSignOnKind = {
    offered: () => Promise.resolve(false),
    linkedSql: () => 'false',
    worksFor: () => Promise.resolve(false),
    unlink: () => Promise.resolve([]),
  };

  register(kind: SingleSignOnKind): void {
    this.kind = kind;
  }
}
