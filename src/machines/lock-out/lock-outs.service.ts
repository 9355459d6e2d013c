import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { CancellableImports } from '../../organizations/cancellable-imports.js';
import { OrganizationChanges } from '../../organizations/organization-changes.js';
import type { Actor, Tenant } from '../../platform/access/caller.js';
import { Database } from '../../platform/database/database.js';
import { NotFound } from '../../platform/errors/domain-errors.js';
import { findUser, userTarget } from '../../users/find-user.js';
import { User } from '../../users/user.entity.js';
import { ConfirmationsQuery, type LockOutView, type MachineConfirmationView } from './lock-out.dto.js';
import { LockOut } from './lock-out.entity.js';

/** A deleted user's lock-out stays for as long as they can be restored, for the machines that were offline. */
export const DELETE_LOCK_OUTS_OF_PURGED_USERS = `DELETE FROM lock_outs l
  WHERE NOT EXISTS (SELECT FROM users WHERE id = l.user_id) AND NOT EXISTS (SELECT FROM deleted_entries WHERE id = l.user_id)`;

@Injectable()
export class LockOutsService {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
    private readonly imports: CancellableImports,
  ) {}

  /** Disables the user, and orders every machine to end their processes. Repeating it changes nothing. */
  async lockOut(tenant: Tenant, actor: Actor, userId: string): Promise<LockOutView> {
    // Looked up first, so that a mistyped id cancels no import.
    await findUser(tenant, userId, this.database.manager);
    const change = this.store(tenant, actor, userId);
    return actor.intent === 'preview' ? change : this.imports.makeWayFor(tenant, actor, change);
  }

  private store(tenant: Tenant, actor: Actor, userId: string): Promise<LockOutView> {
    return this.changes.run(tenant, actor, async ({ manager, audit }) => {
      const user = await findUser(tenant, userId, manager);
      if (!(await manager.existsBy(LockOut, { userId: user.id }))) {
        await manager.update(User, { id: user.id }, { active: false });
        await manager.insert(LockOut, {
          organizationId: tenant.id,
          userId: user.id,
          uid: user.uid,
          lockedBy: actor.name,
        });
        const details = { uid: user.uid, ...(user.active && { active: { from: true, to: false } }) };
        await audit({ action: 'user.lock-out', target: userTarget(user), details });
      }
      return this.get(tenant, user.id, new ConfirmationsQuery(), manager);
    });
  }

  async get(
    tenant: Tenant,
    userId: string,
    { offset, limit }: ConfirmationsQuery = new ConfirmationsQuery(),
    manager: EntityManager = this.database.manager,
  ): Promise<LockOutView> {
    const user = await findUser(tenant, userId, manager);
    const lockOut = await manager.findOneBy(LockOut, { userId: user.id });
    // Not an empty list, which a script would read as "every machine has confirmed".
    if (!lockOut) throw new NotFound('This user is not locked out.');
    const machinesSql = `machine_groups g JOIN machines m ON m.machine_group_id = g.id AND g.organization_id = $1
      LEFT JOIN lock_out_confirmations c ON c.machine_id = m.id AND c.lock_out_id = $2`;
    const [counts] = await manager.query<[Pick<LockOutView, 'total' | 'confirmed'>]>(
      `SELECT count(*) AS total, count(c.confirmed_at) AS confirmed FROM ${machinesSql}`,
      [tenant.id, lockOut.id],
    );
    const machines = await manager.query<MachineConfirmationView[]>(
      `SELECT m.id, m.hostname, g.name AS "machineGroupName", m.last_seen_at AS "lastSeenAt", c.confirmed_at AS "confirmedAt"
       FROM ${machinesSql} ORDER BY c.confirmed_at IS NOT NULL, m.hostname, m.id OFFSET $3 LIMIT $4`,
      [tenant.id, lockOut.id, offset, limit],
    );
    return { lockedAt: lockOut.lockedAt, lockedBy: lockOut.lockedBy, ...counts, machines };
  }
}
