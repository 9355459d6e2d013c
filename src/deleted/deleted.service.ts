import { Injectable } from '@nestjs/common';
import type { EntityManager, SelectQueryBuilder } from 'typeorm';
import { type Actor, refuseApiKey, type Tenant } from '../platform/access/caller.js';
import { Database } from '../platform/database/database.js';
import { type Listing, listPage } from '../platform/database/listing.js';
import { NotFound } from '../platform/errors/domain-errors.js';
import { isUuid } from '../platform/text/uuid.js';
import { type Change, OrganizationChanges } from '../organizations/organization-changes.js';
import { WriteHooks } from '../organizations/write-hooks.js';
import { DeletedEntry, RESTORABLE_DAYS } from './deleted-entry.entity.js';
import type { DeletedQuery } from './deleted.dto.js';
import { restoreEntries } from './restore.js';

export const OLDEST_RESTORABLE = `now() - interval '${RESTORABLE_DAYS * 24} hours'`;
const SEARCHED_COLUMNS = [
  'd.name',
  ...['display_name', 'email', 'posix_name', 'uid', 'gid'].map((key) => `d.record ->> '${key}'`),
];

export const DELETE_EXPIRED_ENTRIES = `DELETE FROM deleted_entries WHERE deleted_at <= ${OLDEST_RESTORABLE}`;

/** Lists, restores and purges deleted users and groups. */
@Injectable()
export class DeletedService {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
    private readonly hooks: WriteHooks,
  ) {}

  /** The most recently deleted come first. */
  list(tenant: Tenant, options: DeletedQuery): Promise<Listing<DeletedEntry>> {
    const query = queryRestorable(tenant, this.database.manager);
    if (options.kind) query.andWhere({ kind: options.kind });
    return listPage(query, SEARCHED_COLUMNS, options);
  }

  /** Restores all of them, or none. A user's sessions and API keys do not come back. */
  restore(tenant: Tenant, actor: Actor, ids: string[]): Promise<DeletedEntry[]> {
    return this.changes.run(tenant, actor, (change) => this.restoreWithin(change, ids));
  }

  /** Like `restore`, as part of a larger change such as an import. */
  async restoreWithin(change: Change, ids: string[]): Promise<DeletedEntry[]> {
    const entries = await findEntries(change, ids);
    if (entries.some(({ record }) => record.role === 'admin')) refuseApiKey(change.actor, 'restore an admin');
    await auditEntries(change, entries, 'restore');
    await restoreEntries(change, entries);
    const users = entries.filter(({ kind }) => kind === 'user');
    await this.hooks.call('afterUsersRestored', change, users);
    await deleteEntries(change, entries);
    return entries;
  }

  purge(tenant: Tenant, actor: Actor, id: string): Promise<void> {
    return this.changes.run(tenant, actor, async (change) => {
      const entries = await findEntries(change, [id]);
      await auditEntries(change, entries, 'purge');
      await deleteEntries(change, entries);
    });
  }
}

function queryRestorable(tenant: Tenant, manager: EntityManager): SelectQueryBuilder<DeletedEntry> {
  return manager
    .createQueryBuilder(DeletedEntry, 'd')
    .where({ organizationId: tenant.id })
    .andWhere(`d.deleted_at > ${OLDEST_RESTORABLE}`)
    .orderBy('d.deleted_at', 'DESC')
    .addOrderBy('d.seq');
}

async function findEntries({ tenant, manager }: Change, ids: string[]): Promise<DeletedEntry[]> {
  const entries = await queryRestorable(tenant, manager)
    .andWhere('d.id = ANY (:ids)', { ids: ids.filter(isUuid) })
    .getMany();
  if (entries.length < new Set(ids).size) {
    throw new NotFound('There is no such deleted user or group. It may have been restored or purged.');
  }
  return entries;
}

async function deleteEntries({ manager }: Change, entries: DeletedEntry[]): Promise<void> {
  await manager.query('DELETE FROM deleted_entries WHERE id = ANY ($1)', [entries.map(({ id }) => id)]);
}

function auditEntries({ audit }: Change, entries: DeletedEntry[], verb: 'restore' | 'purge'): Promise<void> {
  return audit(entries.map(({ kind, id, name }) => ({ action: `${kind}.${verb}`, target: { id, name } })));
}
