import type { EntityManager } from 'typeorm';
import type { AuditEntry } from '../audit/audit.service.js';
import type { Actor, Tenant } from '../platform/access/caller.js';

/** A transaction that is the only writer of one organization. */
export interface Change {
  readonly tenant: Tenant;
  readonly actor: Actor;
  readonly manager: EntityManager;
  /** Writes to the audit log, in this transaction. */
  readonly audit: (entry: AuditEntry | AuditEntry[]) => Promise<void>;
  /** What `audit` has been given so far. An import appears as a single `directory.import`. */
  readonly audited: readonly AuditEntry[];
}

/** What is left of a change once its transaction is over. */
export type CommittedChange = Pick<Change, 'tenant' | 'actor' | 'audited'>;
