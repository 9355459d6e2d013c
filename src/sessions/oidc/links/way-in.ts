import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Change } from '../../../organizations/organization-changes.js';
import type { Actor, Tenant } from '../../../platform/access/caller.js';
import { Conflict } from '../../../platform/errors/domain-errors.js';
import { PoliciesService } from '../../../policies/policies.service.js';
import type { SingleSignOn } from '../../single-sign-on.js';
import { AuthMethod } from '../methods/auth-method.entity.js';

function linkedSql(userIdSql: string): string {
  return `EXISTS (SELECT FROM sso_links sl WHERE sl.user_id = ${userIdSql})`;
}

async function worksFor(userId: string, manager: EntityManager): Promise<boolean> {
  const links = await manager.query<unknown[]>(
    'SELECT FROM sso_links JOIN auth_methods USING (organization_id, connection_id) WHERE user_id = $1',
    [userId],
  );
  return links.length > 0;
}

async function unlink(userId: string, manager: EntityManager): Promise<object[]> {
  const [links] = await manager.query<[object[]]>(
    'DELETE FROM sso_links WHERE user_id = $1 RETURNING issuer, subject',
    [userId],
  );
  return links;
}

function offered(tenant: Tenant, manager: EntityManager): Promise<boolean> {
  return manager.existsBy(AuthMethod, { organizationId: tenant.id });
}

export const oidcSingleSignOn: SingleSignOn = { offered, linkedSql, worksFor, unlink };

/** Keeps an admin from losing their own way in while passwords are off. */
@Injectable()
export class WayIn {
  constructor(private readonly policies: PoliciesService) {}

  async passwordsAreOff(tenant: Tenant, manager: EntityManager): Promise<boolean> {
    return (await this.policies.of(tenant, manager))['disable-password-login'] === true;
  }

  /** After a change that may have closed one, in its transaction. */
  async check({ tenant, manager }: Change, actor: Actor, field: string): Promise<void> {
    if (!(await this.passwordsAreOff(tenant, manager))) return;
    const remains =
      actor.kind === 'user' ? await worksFor(actor.id!, manager) : await offered(tenant, manager);
    if (remains) return;
    throw new Conflict(
      field,
      `Password sign-in is off, so this could lock ${actor.kind === 'user' ? 'you' : 'everyone'} out. First switch off the policy disable-password-login, or set up another provider and link your account to it.`,
    );
  }
}
