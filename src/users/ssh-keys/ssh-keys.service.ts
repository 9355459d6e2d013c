import { Injectable } from '@nestjs/common';
import { Any, type EntityManager, In } from 'typeorm';
import type { Actor, Tenant } from '../../platform/access/caller.js';
import { Database } from '../../platform/database/database.js';
import { Conflict, InvalidInput, NotFound } from '../../platform/errors/domain-errors.js';
import { type Change, OrganizationChanges } from '../../organizations/organization-changes.js';
import { findUser, userTarget } from '../find-user.js';
import type { User } from '../user.entity.js';
import { haveDifferentConditions } from './key-options.js';
import { RevokedKey } from './revoked-key.entity.js';
import {
  fingerprintOf,
  MAX_KEYS_PER_USER,
  parseSshKey,
  parseSshKeys,
  type PublicKey,
  readKeyLine,
} from './ssh-key-rules.js';
import { SshKey } from './ssh-key.entity.js';

@Injectable()
export class SshKeysService {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
  ) {}

  async list(tenant: Tenant, userId: string): Promise<SshKey[]> {
    return this.of(tenant, [await findUser(tenant, userId, this.database.manager)]);
  }

  /** Reads the keys of several users with one query. */
  of(tenant: Tenant, users: User[], manager: EntityManager = this.database.manager): Promise<SshKey[]> {
    return manager.find(SshKey, {
      where: { organizationId: tenant.id, userSeq: Any(users.map(({ seq }) => seq)) },
      order: { position: 'ASC' },
    });
  }

  async add(tenant: Tenant, actor: Actor, userId: string, text: string): Promise<SshKey> {
    const key = parseSshKey('key', text);
    return this.changes.run(tenant, actor, async (change) => {
      const user = await findUser(tenant, userId, change.manager);
      const existing = await this.of(tenant, [user], change.manager);
      if (existing.some(({ line }) => isDuplicate(key, readKeyLine(line)))) {
        throw new Conflict('key', 'This user already has this key.');
      }
      if (existing.length >= MAX_KEYS_PER_USER) {
        throw new InvalidInput(
          'key',
          `cannot be added, because a user can have at most ${MAX_KEYS_PER_USER} keys. Remove one first`,
        );
      }
      await refuseRevoked(change, 'key', [key]);
      const position = (existing.at(-1)?.position ?? -1) + 1;
      const row = { organizationId: tenant.id, userSeq: user.seq, position, line: key.line };
      const added = change.manager.create(SshKey, row);
      await change.manager.insert(SshKey, added);
      await audit(change, 'ssh-key.add', user, key.line);
      return added;
    });
  }

  remove(tenant: Tenant, actor: Actor, userId: string, keyId: string): Promise<void> {
    return this.changes.run(tenant, actor, async (change) => {
      const user = await findUser(tenant, userId, change.manager);
      const key = (await this.of(tenant, [user], change.manager)).find(({ id }) => id === keyId);
      if (!key) throw new NotFound('There is no such key.');
      await change.manager.delete(SshKey, { organizationId: tenant.id, userSeq: user.seq, id: keyId });
      await audit(change, 'ssh-key.remove', user, key.line);
    });
  }

  /** Like `replace`, but parses the keys first. Only lines that the user does not have yet are checked. */
  async set(change: Change, user: User, texts: readonly string[]): Promise<void> {
    const existing = (await this.of(change.tenant, [user], change.manager)).map(({ line }) => line);
    await this.replace(change, user, parseSshKeys('sshKeys', texts, existing));
  }

  /** Replaces all of the user's keys. A key that the user had before keeps its id. */
  async replace(change: Change, user: User, keys: PublicKey[]): Promise<void> {
    const existing = await this.of(change.tenant, [user], change.manager);
    if (existing.length === keys.length && existing.every(({ line }, index) => line === keys[index]!.line))
      return;
    await refuseRevoked(change, 'sshKeys', keys);
    const owner = { organizationId: change.tenant.id, userSeq: user.seq };
    const ids = new Map(existing.map(({ line, id }) => [line, id]));
    await change.manager.delete(SshKey, owner);
    const rows = keys.map(({ line }, position) => ({ ...owner, position, line, id: ids.get(line) }));
    await change.manager.insert(SshKey, rows);
    for (const { line } of existing) {
      if (!keys.some((key) => key.line === line)) await audit(change, 'ssh-key.remove', user, line);
    }
    for (const { line } of keys) {
      if (!ids.has(line)) await audit(change, 'ssh-key.add', user, line);
    }
  }
}

async function refuseRevoked({ tenant, manager }: Change, field: string, keys: PublicKey[]): Promise<void> {
  const fingerprint = In(keys.map(fingerprintOf));
  const revoked = await manager.findOneBy(RevokedKey, { organizationId: tenant.id, fingerprint });
  if (revoked)
    throw new Conflict(
      field,
      `The key ${revoked.fingerprint} has been revoked, and cannot be added. Make a new key.`,
    );
}

function isDuplicate(key: PublicKey, existing: PublicKey): boolean {
  return key.base64 === existing.base64 && !haveDifferentConditions(key.options, existing.options);
}

function audit(change: Change, action: string, user: User, line: string): Promise<void> {
  const key = readKeyLine(line);
  return change.audit({
    action,
    target: userTarget(user),
    details: { type: key.type, fingerprint: fingerprintOf(key) },
  });
}
