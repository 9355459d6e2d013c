import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { intending } from '../../organizations/impact.js';
import { type Change, OrganizationChanges } from '../../organizations/organization-changes.js';
import type { Actor, Tenant } from '../../platform/access/caller.js';
import { Database } from '../../platform/database/database.js';
import { type Listing, type ListOptions, listPage, mapListing } from '../../platform/database/listing.js';
import { Forbidden, InvalidInput, NotFound } from '../../platform/errors/domain-errors.js';
import { isUuid } from '../../platform/text/uuid.js';
import { User } from '../user.entity.js';
import { findHolders, type HeldKey, takeFromHolders, wasCopiedBy } from './key-holders.js';
import type { RevokedKeyView } from './revoked-key.dto.js';
import { RevokedKey } from './revoked-key.entity.js';
import { parseKeyOrFingerprint, readKeyLine } from './ssh-key-rules.js';

/** Every enrolled machine is sent every revoked key, so a member must not be able to add any number. */
const MAX_REVOKED_BY_MEMBER = 100;

@Injectable()
export class RevokedKeysService {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
  ) {}

  /** Newest first. */
  async list(tenant: Tenant, options: ListOptions): Promise<Listing<RevokedKeyView>> {
    const query = this.database.manager
      .createQueryBuilder(RevokedKey, 'k')
      .where({ organizationId: tenant.id })
      .orderBy('k.revoked_at', 'DESC')
      .addOrderBy('k.id');
    const searched = ['k.fingerprint', 'k.revoked_by', `array_to_string(k.owners, ' ')`];
    return mapListing(await listPage(query, searched, options), viewOf);
  }

  /** Takes a key from every user, and keeps it from coming back. Repeating it changes nothing. */
  async revoke(tenant: Tenant, actor: Actor, text: string): Promise<RevokedKeyView> {
    const { fingerprint, key: given } = parseKeyOrFingerprint('key', text);
    // An impact names the other holders. So a member gets no preview, and the removal guard does not answer them.
    const memberId = await memberIdOf(actor, this.database.manager);
    if (memberId && (actor.intent === 'preview' || actor.expectedImpact))
      throw new Forbidden('Only an admin may preview this. Nothing was changed.');

    return this.changes.run(tenant, memberId ? intending(actor, 'unguarded') : actor, async (change) => {
      const { manager } = change;
      if (memberId !== (await memberIdOf(actor, manager)))
        throw new Forbidden('Your role has just changed. Try again.');
      const holders = await findHolders(change, fingerprint);
      if (memberId) await checkMemberMayRevoke(change, memberId, fingerprint, holders);
      const earlier = await manager.findOneBy(RevokedKey, { organizationId: tenant.id, fingerprint });
      if (earlier) return viewOf(earlier);

      const key = given ?? (holders[0] && readKeyLine(holders[0].line));
      if (!key)
        throw new InvalidInput('key', 'is not the fingerprint of any stored key. Give the public key itself');
      const users = [...new Map(holders.map(({ id, userName }) => [id, { id, name: userName }])).values()];
      const revoked = manager.create(RevokedKey, {
        organizationId: tenant.id,
        key: `${key.type} ${key.base64}`,
        fingerprint,
        owners: users.map(({ name }) => name),
        revokedBy: actor.name,
        memberId,
      });
      await takeFromHolders(change, fingerprint, holders);
      await manager.insert(RevokedKey, revoked);
      const { type } = key;
      await change.audit([
        ...users.map((target) => ({
          action: 'ssh-key.remove',
          target,
          details: { type, fingerprint, because: 'the key was revoked' },
        })),
        {
          action: 'ssh-key.revoke',
          target: { name: fingerprint },
          details: { type, owners: revoked.owners },
        },
      ]);
      return { ...viewOf(revoked), ...(memberId && { owners: undefined }) };
    });
  }

  /** The key may be added again. Nobody gets it back by this alone. */
  lift(tenant: Tenant, actor: Actor, id: string): Promise<void> {
    return this.changes.run(tenant, actor, async ({ manager, audit }) => {
      const revoked = isUuid(id) && (await manager.findOneBy(RevokedKey, { organizationId: tenant.id, id }));
      if (!revoked) throw new NotFound('There is no such revoked key.');
      await manager.delete(RevokedKey, { id });
      await audit({ action: 'ssh-key.lift-revocation', target: { name: revoked.fingerprint } });
    });
  }
}

/** The actor's id if they are a user who is not an admin. */
async function memberIdOf({ kind, id }: Actor, manager: EntityManager): Promise<string | undefined> {
  return kind === 'user' && !(await manager.existsBy(User, { id, role: 'admin' })) ? id : undefined;
}

async function checkMemberMayRevoke(
  change: Change,
  memberId: string,
  fingerprint: string,
  holders: HeldKey[],
): Promise<void> {
  if (!holders.some(({ id }) => id === memberId))
    throw new Forbidden(
      'You can revoke only a key that is in your own account. Ask an admin to revoke this one.',
    );
  const own = { organizationId: change.tenant.id, memberId };
  if ((await change.manager.countBy(RevokedKey, own)) >= MAX_REVOKED_BY_MEMBER)
    throw new Forbidden(
      `You can revoke at most ${MAX_REVOKED_BY_MEMBER} keys. Ask an admin to revoke this one.`,
    );
  if (await wasCopiedBy(change, memberId, fingerprint, holders))
    throw new Forbidden('This key was in use here before you added it, so only an admin can revoke it.');
}

function viewOf({ id, key, fingerprint, owners, revokedAt, revokedBy }: RevokedKey): RevokedKeyView {
  return { id, key, fingerprint, owners, revokedAt: revokedAt.toISOString(), revokedBy };
}
