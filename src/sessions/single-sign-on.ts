import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Tenant } from '../platform/access/caller.js';

export interface SingleSignOnKind {
  /** Whether the organization has a provider. */
  offered(tenant: Tenant, manager: EntityManager): Promise<boolean>;
  /** An SQL condition: the user whose id this expression gives can sign in through a provider. */
  linkedSql(userIdSql: string): string;
}

/** Where a way to sign in without a password makes itself known. */
@Injectable()
export class SingleSignOn {
  kind: SingleSignOnKind = { offered: () => Promise.resolve(false), linkedSql: () => 'false' };

  register(kind: SingleSignOnKind): void {
    this.kind = kind;
  }
}
