import { Injectable } from '@nestjs/common';
import { AuditService } from '../../audit/audit.service.js';
import { OrganizationChanges } from '../../organizations/organization-changes.js';
import { type Actor, refuseApiKey, type Tenant } from '../../platform/access/caller.js';
import { hashToken, newSecretToken } from '../../platform/access/secret-token.js';
import { withConflicts } from '../../platform/database/database-errors.js';
import { Database } from '../../platform/database/database.js';
import { NotFound } from '../../platform/errors/domain-errors.js';
import { checkName } from '../../platform/text/text-rules.js';
import { isUuid } from '../../platform/text/uuid.js';
import { expiryWithin } from '../../policies/policy-rules.js';
import { findMachineGroup } from '../groups/machine-groups.service.js';
import { Machine } from '../status/machine.entity.js';
import type {
  EnrolmentTokenView,
  NewEnrolmentTokenBody,
  NewEnrolmentTokenView,
} from './enrolment-token.dto.js';
import { ENROLMENT_TOKEN_PREFIX, EnrolmentToken } from './enrolment-token.entity.js';

@Injectable()
export class EnrolmentTokensService {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
    private readonly audit: AuditService,
  ) {}

  async list(tenant: Tenant, machineGroupId: string): Promise<EnrolmentTokenView[]> {
    const { manager } = this.database;
    await findMachineGroup(tenant, machineGroupId, manager);
    const views: EnrolmentTokenView[] = [];
    for (const token of await manager.find(EnrolmentToken, {
      where: { machineGroupId },
      order: { createdAt: 'ASC' },
    }))
      views.push(viewOf(token, await manager.countBy(Machine, { enrolmentTokenId: token.id })));
    return views;
  }

  create(
    tenant: Tenant,
    actor: Actor,
    machineGroupId: string,
    input: NewEnrolmentTokenBody,
  ): Promise<NewEnrolmentTokenView> {
    refuseApiKey(actor, 'create an enrolment token');
    const name = checkName('name', input.name);
    const token = ENROLMENT_TOKEN_PREFIX + newSecretToken();
    const createdAt = new Date();
    const expiresAt = expiryWithin(undefined, input.duration ?? 0, createdAt);
    return this.changes.run(tenant, actor, async ({ manager, audit }) => {
      const machineGroup = await findMachineGroup(tenant, machineGroupId, manager);
      const values = {
        machineGroupId,
        name,
        tokenHash: hashToken(token),
        keyHint: token.slice(-4),
        createdAt,
        expiresAt,
      };
      const record = manager.create(EnrolmentToken, values);
      await withConflicts(manager.insert(EnrolmentToken, record), {
        enrolment_tokens_name: ['name', 'Another enrolment token of this machine group has this name.'],
      });
      const details = { machineGroup: machineGroup.name, expiration: expiresAt };
      await audit({ action: 'enrolment-token.create', target: { id: record.id, name }, details });
      return { ...viewOf(record, 0), token };
    });
  }

  /** The machines that it has enrolled keep working. It does not lock the organization, so it need not wait for an import. */
  revoke(tenant: Tenant, actor: Actor, machineGroupId: string, id: string): Promise<void> {
    return this.database.transaction(async (manager) => {
      await actor.recheck?.(manager);
      const machineGroup = await findMachineGroup(tenant, machineGroupId, manager);
      const record = isUuid(id) && (await manager.findOneBy(EnrolmentToken, { machineGroupId, id }));
      if (!record || !(await manager.delete(EnrolmentToken, { id })).affected)
        throw new NotFound('There is no such enrolment token.');
      await this.audit.record(tenant, actor, manager, {
        action: 'enrolment-token.revoke',
        target: { id, name: record.name },
        details: { machineGroup: machineGroup.name },
      });
    });
  }
}

function viewOf(
  { id, name, createdAt, expiresAt, keyHint }: EnrolmentToken,
  machines: number,
): EnrolmentTokenView {
  return {
    id,
    name,
    created: createdAt.toISOString(),
    expiration: expiresAt?.toISOString(),
    keyHint,
    machines,
  };
}
