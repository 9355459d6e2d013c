import { Injectable } from '@nestjs/common';
import { AuditService } from '../../audit/audit.service.js';
import type { Actor } from '../../platform/access/caller.js';
import { hashToken, newSecretToken } from '../../platform/access/secret-token.js';
import { Database } from '../../platform/database/database.js';
import { Conflict, InvalidInput, Unauthenticated } from '../../platform/errors/domain-errors.js';
import { KeyedQueue } from '../../platform/queues/keyed-queue.js';
import { Machine, MACHINE_CREDENTIAL_PREFIX } from '../status/machine.entity.js';
import { type Enrolment, INVALID_ENROLMENT_TOKEN } from './enrolment-token.guard.js';

const MAX_MACHINES_PER_TOKEN = 20_000;

export interface EnrollingMachine {
  hostname: string;
  address: string;
  /** The credential that it has had until now, if any. */
  replaces?: string;
}

@Injectable()
export class EnrolmentService {
  /** A cluster that boots at once takes one database connection, and leaves the rest to the admins. */
  private readonly queue = new KeyedQueue<number>();

  constructor(
    private readonly database: Database,
    private readonly audit: AuditService,
  ) {}

  /** Returns the machine's credential. The organization is not locked, so that a machine can boot during an import. */
  enrol(enrolment: Enrolment, { address, replaces, ...machine }: EnrollingMachine): Promise<string> {
    const { tenant, tokenId, tokenName, machineGroupId, machineGroupName } = enrolment;
    const hostname = checkHostname(machine.hostname);
    const credential = MACHINE_CREDENTIAL_PREFIX + newSecretToken();
    const actor: Actor = { kind: 'command', name: `enrolment token ${tokenName}`, address };
    return this.queue.run(tenant.id, () =>
      this.database.transaction(async (manager) => {
        const locked = await manager.query<unknown[]>(
          'SELECT FROM machine_groups g JOIN enrolment_tokens t ON t.machine_group_id = g.id WHERE t.id = $1 FOR KEY SHARE OF g FOR NO KEY UPDATE OF t',
          [tokenId],
        );
        if (locked.length === 0) throw new Unauthenticated(INVALID_ENROLMENT_TOKEN);
        // Only a record of the same name, so that a clone of another machine does not remove the original.
        await manager.query(
          `DELETE FROM machines WHERE credential_hash = $1 AND hostname = $2 AND machine_group_id <> $3
             AND machine_group_id IN (SELECT id FROM machine_groups WHERE organization_id = $4)`,
          [replaces && hashToken(replaces), hostname, machineGroupId, tenant.id],
        );
        const [{ id }] = await manager.query<[{ id: string }]>(
          `INSERT INTO machines (machine_group_id, hostname, credential_hash, enrolment_token_id, address) VALUES ($1, $2, $3, $4, $5)
           ON CONFLICT (machine_group_id, hostname) DO UPDATE SET
             replaced_credential_hash = nullif(machines.credential_hash, $6), credential_hash = $3, enrolment_token_id = $4, address = $5,
             enrolled_at = now(), last_seen_at = now(), report = NULL, report_counter = 0, clone_seen_at = NULL
           RETURNING id`,
          [
            machineGroupId,
            hostname,
            hashToken(credential),
            tokenId,
            address,
            replaces && hashToken(replaces),
          ],
        );
        if ((await manager.countBy(Machine, { enrolmentTokenId: tokenId })) > MAX_MACHINES_PER_TOKEN) {
          throw new Conflict(
            'hostname',
            `This enrolment token has enrolled its maximum of ${MAX_MACHINES_PER_TOKEN} machines. Delete some, or create another token.`,
          );
        }
        // It may be another computer under the same name, which has yet to confirm anything.
        await manager.query('DELETE FROM lock_out_confirmations WHERE machine_id = $1', [id]);
        await this.audit.record(tenant, actor, manager, {
          action: 'machine.enrol',
          target: { id, name: hostname },
          details: { machineGroup: machineGroupName },
        });
        return credential;
      }),
    );
  }
}

function checkHostname(hostname: string): string {
  if (!/^[A-Za-z0-9._-]{1,253}$/.test(hostname))
    throw new InvalidInput('hostname', 'must be 1 to 253 letters, digits, dots, hyphens and underscores');
  return hostname.toLowerCase();
}
