import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { AuditService } from '../audit/audit.service.js';
import { withConflicts } from '../platform/database/database-errors.js';
import { Database } from '../platform/database/database.js';
import { type Listing, type ListOptions, listPage } from '../platform/database/listing.js';
import { InvalidInput, NotFound } from '../platform/errors/domain-errors.js';
import { checkOptionalText } from '../platform/text/text-rules.js';
import { OrganizationChanges } from './organization-changes.js';
import { Organization } from './organization.entity.js';

export interface NewOrganization {
  name: string;
  displayName?: string;
}

export function isOrganizationName(name: string): boolean {
  return /^[a-z0-9][a-z0-9_-]{0,62}$/.test(name);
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

  setScimEnabled(tenant: Tenant, actor: Actor, enabled: boolean): Promise<void> {
    return this.changes.run(tenant, actor, async ({ manager, audit }) => {
      const stale = { id: tenant.id, scimEnabled: !enabled };
      const { affected } = await manager.update(Organization, stale, { scimEnabled: enabled });
      if (affected) await audit({ action: enabled ? 'scim.enable' : 'scim.disable' });
    });
  }
}
