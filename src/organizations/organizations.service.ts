import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { AuditService, differences } from '../audit/audit.service.js';
import { withConflicts } from '../platform/database/database-errors.js';
import { Database } from '../platform/database/database.js';
import { type Listing, type ListOptions, listPage } from '../platform/database/listing.js';
import { InvalidInput, NotFound } from '../platform/errors/domain-errors.js';
import { checkOptionalText } from '../platform/text/text-rules.js';
import { checkIdRanges, type IdRange, parseIdRanges } from './id-ranges.js';
import { intending } from './impact.js';
import { OrganizationChanges } from './organization-changes.js';
import { Organization } from './organization.entity.js';

export interface NewOrganization {
  name: string;
  displayName?: string;
}

export interface OrganizationSettings {
  /** An empty one is replaced by the organization's name. */
  displayName?: string;
  idRanges?: IdRange[];
}

/** The tables without ON DELETE CASCADE from the organization, in an order in which their rows can be deleted. */
const OWNED_TABLES = ['scim_tokens', 'users', 'groups', 'reserved_posix_ids', 'audit_events'];

export function isOrganizationName(name: string): boolean {
  return /^[a-z0-9][a-z0-9_-]{0,62}$/.test(name);
}

export function settingsOf({ displayName, posixIdRanges }: Organization): Required<OrganizationSettings> {
  return { displayName, idRanges: parseIdRanges(posixIdRanges) };
}

@Injectable()
export class OrganizationsService {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
    private readonly audit: AuditService,
  ) {}

  /** All organizations, or the one that the caller is confined to. */
  list(only: Tenant | null, options: ListOptions): Promise<Listing<Organization>> {
    const query = this.database.manager.createQueryBuilder(Organization, 'o').orderBy('o.name');
    if (only) query.where({ id: only.id });
    return listPage(query, ['o.name', 'o.display_name'], options);
  }

  async find(name: string, manager: EntityManager = this.database.manager): Promise<Organization | null> {
    return isOrganizationName(name) ? manager.findOneBy(Organization, { name }) : null;
  }

  async get(name: string): Promise<Organization> {
    const organization = await this.find(name);
    if (!organization) throw new NotFound('There is no such organization.');
    return organization;
  }

  create(actor: Actor, input: NewOrganization): Promise<Organization> {
    return this.database.transaction((manager) => this.createWithin(actor, input, manager));
  }

  /** As `create`, inside the caller's transaction. */
  async createWithin(actor: Actor, input: NewOrganization, manager: EntityManager): Promise<Organization> {
    await actor.recheck?.(manager);
    const { name } = input;
    if (!isOrganizationName(name)) {
      throw new InvalidInput(
        'name',
        'must be up to 63 lower-case letters, digits, hyphens and underscores, and begin with a letter or digit',
      );
    }
    const displayName = checkOptionalText('displayName', input.displayName ?? null) ?? name;
    const organization = manager.create(Organization, { name, displayName });
    await withConflicts(manager.insert(Organization, organization), {
      organizations_name: ['name', 'An organization with this name already exists.'],
    });
    await this.audit.record(organization, actor, manager, {
      action: 'organization.create',
      target: { name },
    });
    return organization;
  }

  async update(tenant: Tenant, actor: Actor, input: OrganizationSettings): Promise<Organization> {
    const { displayName, idRanges } = input;
    const values = {
      ...(displayName !== undefined && {
        displayName: checkOptionalText('displayName', displayName) ?? tenant.name,
      }),
      ...(idRanges && { posixIdRanges: checkIdRanges('idRanges', idRanges) }),
    };
    return this.changes.run(tenant, actor, async ({ manager, audit }) => {
      const before = await manager.findOneByOrFail(Organization, { id: tenant.id });
      await manager.update(Organization, { id: tenant.id }, { displayName: before.displayName, ...values });
      const after = await manager.findOneByOrFail(Organization, { id: tenant.id });
      const details = differences(settingsOf(before), settingsOf(after));
      if (Object.keys(details).length > 0) {
        await audit({ action: 'organization.update', target: { name: tenant.name }, details });
      }
      return after;
    });
  }

  /** Deletes all of its data, its audit log too. Its tokens and machines go in the same step, so none gets an empty list. */
  remove(tenant: Tenant, actor: Actor): Promise<void> {
    return this.database.transaction(
      async (manager) => {
        await this.changes.begin(tenant, intending(actor, 'unguarded'), manager);
        for (const table of OWNED_TABLES) {
          await manager.query(`DELETE FROM ${table} WHERE organization_id = $1`, [tenant.id]);
        }
        await manager.delete(Organization, { id: tenant.id });
        await this.audit.record(null, actor, manager, {
          action: 'organization.delete',
          target: { name: tenant.name },
        });
      },
      { long: true },
    );
  }

  setScimEnabled(tenant: Tenant, actor: Actor, enabled: boolean): Promise<void> {
    return this.changes.run(tenant, actor, async ({ manager, audit }) => {
      const stale = { id: tenant.id, scimEnabled: !enabled };
      const { affected } = await manager.update(Organization, stale, { scimEnabled: enabled });
      if (affected) await audit({ action: enabled ? 'scim.enable' : 'scim.disable' });
    });
  }
}
