import type { SudoConsumers } from '../../groups/managers/sudo-consumers.js';
import { ScimToken } from '../../scim-tokens/scim-token.entity.js';
import { type MachineGroupConsumers, tokenConsumers } from './consumer.js';

export function sudoConsumers(machineGroupConsumers: MachineGroupConsumers): SudoConsumers {
  return async (tenant, groupSeq, manager) => {
    const tokens = await manager.findBy(ScimToken, { organizationId: tenant.id });
    const consumers = [
      ...(await machineGroupConsumers(tenant, manager)),
      ...(await tokenConsumers(tenant, tokens, manager)),
    ];
    const giving = consumers.filter(({ rules }) => rules.sudo.some((grant) => grant.groupSeq === groupSeq));
    return [...new Set(giving.map(({ label }) => label.name))];
  };
}
