import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { API_KEY_PREFIX } from '../../platform/access/api-key-header.js';
import type { Actor } from '../../platform/access/caller.js';
import { hashToken, newSecretToken } from '../../platform/access/secret-token.js';
import { AuditService } from '../../audit/audit.service.js';
import { withConflicts } from '../../platform/database/database-errors.js';
import { Database } from '../../platform/database/database.js';
import { NotFound } from '../../platform/errors/domain-errors.js';
import { checkName, isStorable } from '../../platform/text/text-rules.js';
import { type Caller, lockAccount, type Principal, principalById, type SignInMethod } from '../principal.js';
import { SignInPolicies } from '../sign-in-policies.js';
import { ApiKey } from './api-key.entity.js';

/** Changes to API keys do not lock the organization, so that revoking a key never waits for someone else's import. */
@Injectable()
export class ApiKeysService {
  constructor(
    private readonly database: Database,
    private readonly policies: SignInPolicies,
    private readonly audit: AuditService,
  ) {}

  async caller(key: string, manager: EntityManager): Promise<Caller | undefined> {
    const record = await manager.findOneBy(ApiKey, { keyHash: hashToken(key) });
    if (!record || (record.expiresAt && record.expiresAt.getTime() <= Date.now())) return undefined;
    const owner = await principalById(record.accountId, manager);
    const { id, title, readOnly, method } = record;
    return owner && { ...owner, method, apiKey: { id, title, readOnly } };
  }

  /** Writes at most once a minute, and skips the write if the row is locked. */
  async recordUse(id: string): Promise<void> {
    await this.database.manager.query(
      `UPDATE api_keys SET last_used_at = now() WHERE id = (
         SELECT id FROM api_keys WHERE id = $1 AND (last_used_at > now() - interval '1 minute') IS NOT TRUE
         FOR NO KEY UPDATE SKIP LOCKED)`,
      [id],
    );
  }

  list({ accountId }: Principal): Promise<ApiKey[]> {
    return this.database.manager.find(ApiKey, { where: { accountId }, order: { createdAt: 'ASC' } });
  }

  /** Returns the key. Only its hash is stored, so it cannot be shown again. With 0 days it never expires. */
  async create(
    owner: Caller,
    actor: Actor,
    name: string,
    days: number,
    readOnly: boolean,
  ): Promise<[ApiKey, string]> {
    const title = checkName('title', name);
    const createdAt = new Date();
    const expiresAt = await this.policies.apiKeyExpiry(owner.tenant, days, createdAt);
    const key = API_KEY_PREFIX + newSecretToken();
    return this.database.transaction(async (manager) => {
      await actor.recheck?.(manager);
      const record = manager.create(ApiKey, {
        accountId: owner.accountId,
        title,
        keyHash: hashToken(key),
        keyHint: key.slice(-4),
        readOnly,
        method: owner.method,
        createdAt,
        expiresAt,
      });
      await withConflicts(manager.insert(ApiKey, record), {
        api_keys_title: ['title', 'You have another key with this title.'],
      });
      await this.audit.record(owner.tenant, actor, manager, {
        action: 'api-key.create',
        target: { id: record.id, name: title },
        details: { expiration: expiresAt, ...(readOnly && { readOnly }) },
      });
      return [record, key];
    });
  }

  /** `name` is the key's title or, if no title matches, its id. */
  async revoke({ accountId, tenant }: Principal, actor: Actor, name: string): Promise<void> {
    await this.database.transaction(async (manager) => {
      await actor.recheck?.(manager);
      const [[target]] = await manager.query<[{ id: string; name: string }[]]>(
        `DELETE FROM api_keys WHERE id = (
           SELECT id FROM api_keys WHERE account_id = $1 AND (fold_case(title) = fold_case($2) OR id::text = $2)
           ORDER BY id::text = $2 LIMIT 1)
         RETURNING id, title AS name`,
        [accountId, isStorable(name) ? name : null],
      );
      if (!target) throw new NotFound('You have no such API key.');
      await this.audit.record(tenant, actor, manager, { action: 'api-key.revoke', target });
    });
    // The key can start no new change now. Wait for those in progress, so that none commits after our answer.
    await lockAccount(accountId, this.database.manager);
  }

  /** For an account that someone else may have used. With `method`, revokes only keys created in sessions of that kind. */
  async revokeAll(
    { accountId, tenant }: Principal,
    actor: Actor,
    manager: EntityManager,
    method?: SignInMethod,
  ): Promise<void> {
    await lockAccount(accountId, manager);
    const [revoked] = await manager.query<[{ id: string; name: string }[]]>(
      'DELETE FROM api_keys WHERE account_id = $1 AND method = coalesce($2, method) RETURNING id, title AS name',
      [accountId, method],
    );
    await this.audit.record(
      tenant,
      actor,
      manager,
      revoked.map((target) => ({ action: 'api-key.revoke', target })),
    );
  }
}
