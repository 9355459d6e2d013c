import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { type EntityManager, In, Not } from 'typeorm';
import { differences } from '../../../audit/audit.service.js';
import { type Change, OrganizationChanges } from '../../../organizations/organization-changes.js';
import type { Actor, Tenant } from '../../../platform/access/caller.js';
import { Settings } from '../../../platform/config/settings.js';
import { withConflicts } from '../../../platform/database/database-errors.js';
import { Database } from '../../../platform/database/database.js';
import { InvalidInput, NotFound } from '../../../platform/errors/domain-errors.js';
import { foldCase } from '../../../platform/text/fold-case.js';
import { AdminLockoutCheck } from '../../lockout/admin-lockout-check.js';
import { SignInPolicies } from '../../sign-in-policies.js';
import { SsoLink } from '../links/sso-link.entity.js';
import { AddressRule, issuerKey } from '../provider/address-rule.js';
import { isForbidden } from '../provider/guarded-fetch.js';
import { checkAuthMethod, DEFAULT_SCOPES } from './auth-method-rules.js';
import { type AuthMethodChangeBody, authMethodView, type NewAuthMethodBody } from './auth-method.dto.js';
import { AuthMethod } from './auth-method.entity.js';
import { ConnectionTester } from './connection-tester.js';

const CONFLICTS: Record<string, [string, string]> = {
  auth_methods_name: ['name', 'Another provider has this name.'],
};

/** Changing one of these replaces the method's `connectionId`. */
const CONNECTION_FIELDS = [
  'issuer',
  'clientId',
  'scopes',
  'tokenEndpointAuthMethod',
  'clientSecret',
] as const;
/** The connection test can prove that new values of these work. */
const TESTABLE_FIELDS = ['tokenEndpointAuthMethod', 'clientSecret'];

function changedConnectionFields(before: AuthMethod, after: AuthMethod): string[] {
  return CONNECTION_FIELDS.filter((field) => before[field] !== after[field]);
}

function targetOf({ id, name }: AuthMethod): { id: string; name: string } {
  return { id, name };
}

function applyChanges(method: AuthMethod, given: Partial<AuthMethod>): AuthMethod {
  if (given.issuer && issuerKey(given.issuer) !== issuerKey(method.issuer) && !given.clientSecret) {
    throw new InvalidInput(
      'clientSecret',
      'must be entered again when the issuer changes, so that the old secret is not sent to the new issuer',
    );
  }
  return { ...method, ...given };
}

@Injectable()
export class AuthMethodsService {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
    private readonly tester: ConnectionTester,
    private readonly lockoutCheck: AdminLockoutCheck,
    private readonly policies: SignInPolicies,
    private readonly settings: Settings,
  ) {}

  list(tenant: Tenant, manager: EntityManager = this.database.manager): Promise<AuthMethod[]> {
    return manager.find(AuthMethod, {
      where: { organizationId: tenant.id },
      order: { createdAt: 'ASC', id: 'ASC' },
    });
  }

  async get(tenant: Tenant, idOrName: string, manager?: EntityManager): Promise<AuthMethod> {
    const methods = await this.list(tenant, manager);
    const method =
      methods.find(({ id }) => id === idOrName) ??
      methods.find(({ name }) => foldCase(name) === foldCase(idOrName));
    if (!method) throw new NotFound('There is no such provider.');
    return method;
  }

  async create(tenant: Tenant, actor: Actor, input: NewAuthMethodBody): Promise<AuthMethod> {
    const given = await this.checkInput(input);
    if (!given.clientSecret) throw new InvalidInput('clientSecret', 'must not be empty');
    return this.changes.run(tenant, actor, async ({ manager, audit }) => {
      const method = manager.create(AuthMethod, {
        organizationId: tenant.id,
        connectionId: randomUUID(),
        displayName: given.name,
        scopes: DEFAULT_SCOPES,
        usernameClaim: null,
        allowNewUserCreation: false,
        allowedDomains: [],
        ...given,
      });
      await withConflicts(manager.insert(AuthMethod, method), CONFLICTS);
      const { issuer, clientId, allowNewUserCreation, allowedDomains } = method;
      const details = {
        issuer,
        clientId,
        allowNewUserCreation,
        allowedDomains: allowedDomains.join(' ') || undefined,
      };
      await audit({ action: 'auth-method.create', target: targetOf(method), details });
      return method;
    });
  }

  async update(
    tenant: Tenant,
    actor: Actor,
    idOrName: string,
    input: AuthMethodChangeBody,
    callbackUrl: string,
  ): Promise<AuthMethod> {
    const seen = await this.get(tenant, idOrName);
    const given = await this.checkInput(input, seen);
    const isTested = await this.passesConnectionTest(tenant, seen, applyChanges(seen, given), callbackUrl);
    return this.changes.run(tenant, actor, async (change) => {
      const before = await this.get(tenant, seen.id, change.manager);
      const after = applyChanges(before, given);
      const [changed] = changedConnectionFields(before, after);
      if (changed && !(isTested && before.connectionId === seen.connectionId))
        after.connectionId = randomUUID();
      await this.lockoutCheck.protect(change, changed ?? 'body', async () => {
        await withConflicts(change.manager.update(AuthMethod, after.id, after), CONFLICTS);
        await this.deleteOrphanedLinks(change);
      });
      const [from, to] = [before, after].map((method) => ({
        ...authMethodView(method),
        allowedDomains: method.allowedDomains.join(' '),
      }));
      const details = {
        ...differences(from!, to!),
        ...(before.clientSecret !== after.clientSecret && { clientSecret: 'changed' }),
      };
      if (Object.keys(details).length > 0) {
        await change.audit({ action: 'auth-method.update', target: targetOf(after), details });
      }
      return after;
    });
  }

  remove(tenant: Tenant, actor: Actor, idOrName: string): Promise<void> {
    return this.changes.run(tenant, actor, async (change) => {
      const method = await this.get(tenant, idOrName, change.manager);
      await this.lockoutCheck.protect(change, 'id', async () => {
        await change.manager.delete(AuthMethod, method.id);
        await this.deleteOrphanedLinks(change);
      });
      const details = { issuer: method.issuer };
      await change.audit({ action: 'auth-method.delete', target: targetOf(method), details });
    });
  }

  /** An unchanged issuer is not checked again, so a method can still be edited after it leaves OIDC_PRIVATE_ISSUERS. */
  private async checkInput(input: AuthMethodChangeBody, stored?: AuthMethod): Promise<Partial<AuthMethod>> {
    const given = checkAuthMethod(input, stored);
    const { issuer } = given;
    if (!issuer || issuer === stored?.issuer) return given;
    if (!(await isForbidden(new AddressRule(issuer, this.settings.oidcPrivateIssuers), new URL(issuer))))
      return given;
    throw new InvalidInput(
      'issuer',
      'must be https at a public address, unless the operator of this server lists it in OIDC_PRIVATE_ISSUERS',
    );
  }

  /**
   * While passwords are off, an untested change to the connection could lock admins out. Secrets expire and must be
   * replaced, so a change to the secret, or to how it is sent, counts as tested if the provider accepts it.
   */
  private async passesConnectionTest(
    tenant: Tenant,
    before: AuthMethod,
    after: AuthMethod,
    callbackUrl: string,
  ): Promise<boolean> {
    const changed = changedConnectionFields(before, after);
    return (
      changed.length > 0 &&
      changed.every((field) => TESTABLE_FIELDS.includes(field)) &&
      !(await this.policies.allowsPasswords(tenant)) &&
      (await this.tester.test(after, callbackUrl)).secretAccepted
    );
  }

  /** Deletes the links to issuers that none of the organization's methods uses any more. */
  private async deleteOrphanedLinks({ tenant, manager }: Change): Promise<void> {
    const issuers = (await this.list(tenant, manager)).map(({ issuer }) => issuerKey(issuer));
    await manager.delete(SsoLink, { organizationId: tenant.id, issuer: Not(In(issuers)) });
  }
}
