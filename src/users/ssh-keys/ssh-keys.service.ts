import { Injectable } from '@nestjs/common';
import { type EntityManager, In } from 'typeorm';
import type { Actor, Tenant } from '../../platform/access/caller.js';
import { Database } from '../../platform/database/database.js';
import { Conflict, InvalidInput, NotFound } from '../../platform/errors/domain-errors.js';
import { type Change, OrganizationChanges } from '../../organizations/organization-changes.js';
import { findUser, userTarget } from '../find-user.js';
import type { User } from '../user.entity.js';
import { applyApart } from './key-options.js';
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

  /** The keys of several users, in one statement. */
  of(tenant: Tenant, users: User[], manager: EntityManager = this.database.manager): Promise<SshKey[]> {
    return manager.find(SshKey, {
      where: { organizationId: tenant.id, userSeq: In(users.map(({ seq }) => seq)) },
      order: { position: 'ASC' },
    });
  }

  async add(tenant: Tenant, actor: Actor, userId: string, text: string): Promise<SshKey> {
    const key = parseSshKey('key', text);
    return this.changes.run(tenant, actor, async (change) => {
      const user = await findUser(tenant, userId, change.manager);
      const held = await this.of(tenant, [user], change.manager);
      if (held.some(({ line }) => repeats(key, readKeyLine(line)))) {
        throw new Conflict('key', 'This user already has this key.');
      }
      if (held.length >= MAX_KEYS_PER_USER) {
        throw new InvalidInput('key', `is one too many: a user can have ${MAX_KEYS_PER_USER} keys`);
      }
      const position = (held.at(-1)?.position ?? -1) + 1;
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

  /** As `replace`, from text. The rules apply to the lines that the user does not have yet. */
  async set(change: Change, user: User, texts: readonly string[]): Promise<void> {
    const held = (await this.of(change.tenant, [user], change.manager)).map(({ line }) => line);
    await this.replace(change, user, parseSshKeys('sshKeys', texts, held));
  }

  /** Makes these the user's keys. A key that stays keeps its id. */
  async replace(change: Change, user: User, keys: PublicKey[]): Promise<void> {
    const held = await this.of(change.tenant, [user], change.manager);
    if (held.length === keys.length && held.every(({ line }, index) => line === keys[index]!.line)) return;
    const owner = { organizationId: change.tenant.id, userSeq: user.seq };
    const ids = new Map(held.map(({ line, id }) => [line, id]));
    await change.manager.delete(SshKey, owner);
    const rows = keys.map(({ line }, position) => ({ ...owner, position, line, id: ids.get(line) }));
    await change.manager.insert(SshKey, rows);
    for (const { line } of held) {
      if (!keys.some((key) => key.line === line)) await audit(change, 'ssh-key.remove', user, line);
    }
    for (const { line } of keys) {
      if (!ids.has(line)) await audit(change, 'ssh-key.add', user, line);
    }
  }
}

function repeats(key: PublicKey, held: PublicKey): boolean {
  return key.base64 === held.base64 && !applyApart(key.options, held.options);
}

function audit(change: Change, action: string, user: User, line: string): Promise<void> {
  const key = readKeyLine(line);
  return change.audit({
    action,
    target: userTarget(user),
    details: { type: key.type, fingerprint: fingerprintOf(key) },
  });
}
