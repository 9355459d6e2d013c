import type { EntityManager } from 'typeorm';
import type { Tenant } from '../../platform/access/caller.js';

/** The injection token of the `SudoConsumers`. `src/hooks.ts` provides it. */
export const SUDO_CONSUMERS = Symbol('sudo consumers');

/** Returns the names of the machine groups and SCIM tokens through which this group's members get sudo. */
export type SudoConsumers = (tenant: Tenant, groupSeq: number, manager: EntityManager) => Promise<string[]>;
