import { Injectable } from '@nestjs/common';
import { type EntityManager, In } from 'typeorm';
import { type Actor, refuseApiKey, type Tenant } from '../platform/access/caller.js';
import { hashToken, newSecretToken } from '../platform/access/secret-token.js';
import { AuditService } from '../audit/audit.service.js';
import { withConflicts } from '../platform/database/database-errors.js';
import { Database } from '../platform/database/database.js';
import { InvalidInput, NotFound } from '../platform/errors/domain-errors.js';
import { checkName } from '../platform/text/text-rules.js';
import { isUuid } from '../platform/text/uuid.js';
import { Group } from '../groups/group.entity.js';
import { PoliciesService } from '../policies/policies.service.js';
import { expiryWithin } from '../policies/policy-rules.js';
import { ScimToken, TOKEN_PREFIX } from './scim-token.entity.js';
import { TokenActivity } from './token-activity.js';

const MAX_GROUPS = 200;

export interface NewScimToken {
  name: string;
  /** The lifetime in days. With 0, or none, the token never expires. */
  duration?: number | null;
  /** Limits the token to the members of the groups with these ids. Without it, the token sees everyone. */
  groups?: string[];
}

/** Does not queue behind changes to the directory, because revoking a token must not wait for an import. */
@Injectable()
export class ScimTokensService {
  constructor(
    private readonly database: Database,
    private readonly audit: AuditService,
    private readonly policies: PoliciesService,
    private readonly activity: TokenActivity,
  ) {}

  list(tenant: Tenant, manager: EntityManager = this.database.manager): Promise<ScimToken[]> {
    return this.activity.withUnwritten(() =>
      manager.find(ScimToken, { where: { organizationId: tenant.id }, order: { createdAt: 'ASC' } }),
    );
  }

  /** Returns the token itself, of which only a hash is stored. */
  async create(
    tenant: Tenant,
    actor: Actor,
    input: NewScimToken,
  ): Promise<{ record: ScimToken; token: string }> {
    refuseApiKey(actor, 'create a SCIM token');
    const name = checkName('name', input.name);
    const token = TOKEN_PREFIX + newSecretToken();
    return this.database.transaction(async (manager) => {
      // Lock the organization before the actor, in the same order as other changes, to avoid a deadlock. This
      // weak lock waits only while the organization is being deleted.
      const found: unknown[] = await manager.query('SELECT FROM organizations WHERE id = $1 FOR KEY SHARE', [
        tenant.id,
      ]);
      if (found.length === 0) throw new NotFound('There is no such organization.');
      await actor.recheck?.(manager);
      const { 'max-scim-token-ttl': maxDays } = await this.policies.of(tenant, manager);
      const groups = input.groups && (await findGroups(tenant, input.groups, manager));
      const createdAt = new Date();
      const record = manager.create(ScimToken, {
        organizationId: tenant.id,
        name,
        tokenHash: hashToken(token),
        keyHint: token.slice(-4),
        groupIds: groups?.map(({ id }) => id) ?? null,
        createdAt,
        expiresAt: expiryWithin(maxDays, input.duration ?? 0, createdAt),
        syncs: [],
      });
      await withConflicts(manager.insert(ScimToken, record), {
        scim_tokens_name: ['name', 'Another token has this name.'],
      });
      await this.audit.record(tenant, actor, manager, {
        action: 'token.create',
        target: { id: record.id, name },
        details: {
          expiration: record.expiresAt,
          groups: groups?.map(({ displayName }) => displayName).join(', '),
        },
      });
      return { record, token };
    });
  }

  revoke(tenant: Tenant, actor: Actor, id: string): Promise<void> {
    return this.database.transaction(async (manager) => {
      await actor.recheck?.(manager);
      const record = isUuid(id) && (await manager.findOneBy(ScimToken, { organizationId: tenant.id, id }));
      if (!record || !(await manager.delete(ScimToken, { id })).affected) {
        throw new NotFound('There is no such token.');
      }
      await this.audit.record(tenant, actor, manager, {
        action: 'token.revoke',
        target: { id, name: record.name },
      });
    });
  }
}

/** The groups to limit a new token to, each once and in the order given. */
async function findGroups(tenant: Tenant, given: string[], manager: EntityManager): Promise<Group[]> {
  const ids = [...new Set(given.map((id) => id.toLowerCase()))];
  if (ids.length === 0 || ids.length > MAX_GROUPS) {
    throw new InvalidInput(
      'groups',
      `must list 1 to ${MAX_GROUPS} groups. Leave it out for a token that sees everyone`,
    );
  }
  const groups = await manager.findBy(Group, { organizationId: tenant.id, id: In(ids.filter(isUuid)) });
  return ids.map((id) => {
    const group = groups.find((candidate) => candidate.id === id);
    if (!group)
      throw new InvalidInput(
        'groups',
        `includes ${JSON.stringify(id.slice(0, 64))}, but no group has that id`,
      );
    return group;
  });
}
