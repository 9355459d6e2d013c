import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { AuditService } from '../../audit/audit.service.js';
import type { Actor } from '../../platform/access/caller.js';
import { withConflicts } from '../../platform/database/database-errors.js';
import { Conflict, NotFound } from '../../platform/errors/domain-errors.js';
import { isUuid } from '../../platform/text/uuid.js';
import { lockAccount, type Principal, targetOf } from '../principal.js';
import { Passkey } from './passkey.entity.js';

const MAX_PASSKEYS = 20;

export type NewPasskey = Omit<Passkey, 'id' | 'accountId' | 'createdAt' | 'lastUsedAt'>;

export function requireRoomForAnother(existing: Passkey[]): void {
  if (existing.length >= MAX_PASSKEYS)
    throw new Conflict('body', `An account can have ${MAX_PASSKEYS} passkeys. Remove one first.`);
}

/** Reads and writes an account's passkeys. Each change gets an audit record whose target is the account's owner. */
@Injectable()
export class PasskeyStore {
  constructor(private readonly audit: AuditService) {}

  list(accountId: string, manager: EntityManager): Promise<Passkey[]> {
    return manager.find(Passkey, { where: { accountId }, order: { createdAt: 'ASC', id: 'ASC' } });
  }

  async get({ accountId }: Principal, id: string, manager: EntityManager): Promise<Passkey> {
    const passkey = isUuid(id) && (await manager.findOneBy(Passkey, { id, accountId }));
    if (!passkey) throw new NotFound('There is no such passkey.');
    return passkey;
  }

  /** The caller must have locked the account. */
  async add(owner: Principal, actor: Actor, values: NewPasskey, manager: EntityManager): Promise<Passkey> {
    const { accountId } = owner;
    requireRoomForAnother(await this.list(accountId, manager));
    const passkey = manager.create(Passkey, {
      ...values,
      accountId,
      createdAt: new Date(),
      lastUsedAt: null,
    });
    await withConflicts(manager.insert(Passkey, passkey), {
      passkeys_credential: ['credential', 'You have added this passkey already.'],
    });
    await this.record('passkey.add', owner, actor, { name: passkey.name }, manager);
    return passkey;
  }

  async rename(
    owner: Principal,
    actor: Actor,
    id: string,
    name: string,
    manager: EntityManager,
  ): Promise<Passkey> {
    const passkey = await this.get(owner, id, manager);
    if (passkey.name === name) return passkey;
    await manager.update(Passkey, id, { name });
    await this.record('passkey.rename', owner, actor, { name, formerName: passkey.name }, manager);
    return { ...passkey, name };
  }

  /** Removes the passkeys that match, or else all, and returns their number. The caller must end the sessions. */
  async remove(
    owner: Principal,
    actor: Actor,
    manager: EntityManager,
    matching: { id?: string; viaSso?: true } = {},
  ): Promise<number> {
    await lockAccount(owner.accountId, manager);
    const passkeys = await manager.findBy(Passkey, { ...matching, accountId: owner.accountId });
    for (const { id, name } of passkeys) {
      await manager.delete(Passkey, id);
      await this.record('passkey.remove', owner, actor, { name }, manager);
    }
    return passkeys.length;
  }

  private record(
    action: string,
    owner: Principal,
    actor: Actor,
    details: object,
    manager: EntityManager,
  ): Promise<void> {
    return this.audit.record(owner.tenant, actor, manager, { action, target: targetOf(owner), details });
  }
}
