import type { EntityManager } from 'typeorm';
import type { Actor, Tenant } from '../platform/access/caller.js';

export interface AuditEntry {
  /** `<subject>.<verb>`, such as `user.create`. */
  action: string;
  target?: { id?: string; name: string };
  /** Must not contain a password, a token or an invitation link. */
  details?: object;
}

export interface RecordedEntries {
  tenant: Tenant;
  actor: Actor;
  /** The transaction that wrote the records. */
  manager: EntityManager;
  entries: AuditEntry[];
}

/** Hears of every record in an organization's audit log, also of those written without locking the organization. */
export interface AuditListener {
  afterRecord(recorded: RecordedEntries): Promise<void>;
}

/** The injection token of the `AuditListener`. `src/hooks.ts` provides it. */
export const AUDIT_LISTENER = Symbol('audit listener');
