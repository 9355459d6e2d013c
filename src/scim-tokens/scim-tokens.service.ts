import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import type { Repository } from 'typeorm';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { hashToken, newSecretToken } from '../platform/access/secret-token.js';
import { AuditService } from '../audit/audit.service.js';
import { withConflicts } from '../platform/database/database-errors.js';
import { Database } from '../platform/database/database.js';
import { InvalidInput, NotFound } from '../platform/errors/domain-errors.js';
import { checkName } from '../platform/text/text-rules.js';
import { isUuid } from '../platform/text/uuid.js';
import { ScimToken, TOKEN_PREFIX } from './scim-token.entity.js';

const MAX_DAYS = 36_500;
const DAY_MS = 86_400_000;

export interface NewScimToken {
  name: string;
  /** Days; absent or 0 for a token that never expires. */
  duration?: number | null;
}

/** Unlike changes to the directory, these do not take turns: a revocation must not wait for an import. */
@Injectable()
export class ScimTokensService {
  constructor(
    @InjectRepository(ScimToken) private readonly tokens: Repository<ScimToken>,
    private readonly database: Database,
    private readonly audit: AuditService,
  ) {}

  list(tenant: Tenant): Promise<ScimToken[]> {
    return this.tokens.find({ where: { organizationId: tenant.id }, order: { createdAt: 'ASC' } });
  }

  /** The only time that the token itself exists on the server. */
  async create(
    tenant: Tenant,
    actor: Actor,
    input: NewScimToken,
  ): Promise<{ record: ScimToken; token: string }> {
    const name = checkName('name', input.name);
    const days = input.duration ?? 0;
    if (!Number.isInteger(days) || days < 0 || days > MAX_DAYS) {
      throw new InvalidInput('duration', `must be a whole number of days from 0 to ${MAX_DAYS}`);
    }
    const token = TOKEN_PREFIX + newSecretToken();
    const createdAt = new Date();
    const record = this.tokens.create({
      organizationId: tenant.id,
      name,
      tokenHash: hashToken(token),
      keyHint: token.slice(-4),
      createdAt,
      expiresAt: days ? new Date(createdAt.getTime() + days * DAY_MS) : null,
    });
    await this.database.transaction(async (manager) => {
      await withConflicts(manager.insert(ScimToken, record), {
        scim_tokens_name: ['name', 'Another token has this name.'],
      });
      const details = { expiration: record.expiresAt };
      await this.audit.record(tenant, actor, manager, {
        action: 'token.create',
        target: { id: record.id, name },
        details,
      });
    });
    return { record, token };
  }

  revoke(tenant: Tenant, actor: Actor, id: string): Promise<void> {
    return this.database.transaction(async (manager) => {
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
