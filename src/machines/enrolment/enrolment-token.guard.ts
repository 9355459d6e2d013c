import { type ExecutionContext, Injectable } from '@nestjs/common';
import { RateLimit } from '../../platform/http/rate-limit.js';
import type { CredentialGuard } from '../../platform/access/access.guard.js';
import type { AdmittedRequest, Tenant } from '../../platform/access/caller.js';
import { requireWholeSchema } from '../../platform/database/database.js';
import { ReadPool } from '../../platform/database/read-pool.js';
import { bearerHash, refuseBearer } from '../bearer.js';
import { ENROLMENT_TOKEN_PREFIX } from './enrolment-token.entity.js';

/** Enough for a large diskless cluster that boots at once. rollcall-sync waits and tries again beyond it. */
const ENROLMENTS_PER_MINUTE = 1200;

export const INVALID_ENROLMENT_TOKEN = 'This enrolment token is unknown, expired or revoked.';

export interface Enrolment {
  tenant: Tenant;
  tokenId: string;
  tokenName: string;
  machineGroupId: string;
  machineGroupName: string;
}

export interface EnrolmentRequest extends AdmittedRequest {
  enrolment: Enrolment;
}

@Injectable()
export class EnrolmentTokenGuard implements CredentialGuard {
  private readonly rateLimit = new RateLimit(ENROLMENTS_PER_MINUTE);

  constructor(private readonly pool: ReadPool) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = context.switchToHttp().getRequest<EnrolmentRequest>();
    const [enrolment] = await this.pool.query<Enrolment>(
      `SELECT json_build_object('id', o.id, 'name', o.name) AS tenant, t.id AS "tokenId", t.name AS "tokenName",
         g.id AS "machineGroupId", g.name AS "machineGroupName"
       FROM enrolment_tokens t JOIN machine_groups g ON g.id = t.machine_group_id JOIN organizations o ON o.id = g.organization_id
       WHERE t.token_hash = $1 AND (t.expires_at <= now()) IS NOT TRUE`,
      [bearerHash(request, ENROLMENT_TOKEN_PREFIX)],
    );
    if (!enrolment) {
      // While a restore is under way, a missing row does not mean that the token is bad.
      await requireWholeSchema(this.pool);
      refuseBearer(context, INVALID_ENROLMENT_TOKEN);
    }
    this.rateLimit.admit(enrolment.tokenId);
    Object.assign(request, { enrolment, tenant: enrolment.tenant });
    return true;
  }
}
