import { type ExecutionContext, Injectable } from '@nestjs/common';
import { DIRECTORY_VERSION_SQL, type DirectoryVersion } from '../../organizations/directory-version.js';
import type { CredentialGuard } from '../../platform/access/access.guard.js';
import type { AdmittedRequest } from '../../platform/access/caller.js';
import { ReadPool } from '../../platform/database/read-pool.js';
import { SCHEMA_NOT_WHOLE } from '../../platform/database/schema-state.js';
import { Unavailable } from '../../platform/errors/domain-errors.js';
import { RateLimit } from '../../platform/http/rate-limit.js';
import { bearerHash, refuseBearer } from '../bearer.js';
import { MACHINE_CREDENTIAL_PREFIX } from '../status/machine.entity.js';
import { LastSeen } from './last-seen.js';
import type { MachineGroupVersion } from './machine-snapshots.js';

const REQUESTS_PER_MINUTE = 600;

export const INVALID_CREDENTIAL = "This machine's credential is unknown or revoked. Enrol the machine again.";

/** The machine that sent a request, and the version of its directory at that moment. */
export interface CallingMachine extends MachineGroupVersion {
  id: string;
  credentialHash: string;
}

export interface MachineRequest extends AdmittedRequest {
  machine: CallingMachine;
}

type Row = Omit<CallingMachine, 'id' | 'version' | 'credentialHash'> & {
  id: string | null;
  version: DirectoryVersion | null;
};

// It gives a row for an unknown credential too, because during a restore that is no reason to call it bad.
const VERIFY_SQL = `SELECT ${DIRECTORY_VERSION_SQL} AS version, m.id, g.id AS "machineGroupId",
    json_build_object('id', o.id, 'name', o.name) AS tenant
  FROM (SELECT) always LEFT JOIN (
    machines m JOIN machine_groups g ON g.id = m.machine_group_id JOIN organizations o ON o.id = g.organization_id
  ) ON m.credential_hash = $1`;

/** Asks the database at every request, so that a revocation and a change hold at once on every instance. */
@Injectable()
export class MachineGuard implements CredentialGuard {
  private readonly rateLimit = new RateLimit(REQUESTS_PER_MINUTE);

  constructor(
    private readonly pool: ReadPool,
    private readonly lastSeen: LastSeen,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = context.switchToHttp().getRequest<MachineRequest>();
    const credentialHash =
      bearerHash(request, MACHINE_CREDENTIAL_PREFIX) ?? refuseBearer(context, INVALID_CREDENTIAL);
    const [row] = await this.pool.prepared<Row>('verify machine', VERIFY_SQL, [credentialHash]);
    const { id, version, machineGroupId, tenant } = row!;
    if (version === null) throw new Unavailable(SCHEMA_NOT_WHOLE);
    if (id === null) refuseBearer(context, await this.explainUnknown(credentialHash));
    this.rateLimit.admit(id);
    this.lastSeen.note(id);
    request.machine = { id, credentialHash, machineGroupId, tenant, version };
    request.tenant = tenant;
    return true;
  }

  /** A machine that another has replaced would otherwise drop out of sight, so the admins are told as well. */
  private async explainUnknown(credentialHash: string): Promise<string> {
    const replacing = await this.pool.query(
      'UPDATE machines SET namesake_seen_at = now() WHERE replaced_credential_hash = $1 RETURNING id',
      [credentialHash],
    );
    return replacing.length > 0
      ? 'Another machine has enrolled under the same host name. Give this one a name of its own, and enrol it again.'
      : INVALID_CREDENTIAL;
  }
}
