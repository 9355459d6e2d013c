import { Injectable } from '@nestjs/common';
import type { PublicKeyCredentialCreationOptionsJSON } from '@simplewebauthn/server';
import type { EntityManager } from 'typeorm';
import { OrganizationChanges } from '../../organizations/organization-changes.js';
import type { Actor, Tenant } from '../../platform/access/caller.js';
import { hashToken } from '../../platform/access/secret-token.js';
import { Database } from '../../platform/database/database.js';
import { Conflict, Forbidden } from '../../platform/errors/domain-errors.js';
import { checkName } from '../../platform/text/text-rules.js';
import { findUser } from '../../users/find-user.js';
import { Account } from '../account.entity.js';
import { ApiKeysService } from '../api-keys/api-keys.service.js';
import { InvitationsService } from '../invitations/invitations.service.js';
import { SignInMethods } from '../lockout/sign-in-methods.js';
import {
  actorOf,
  type Caller,
  endSessions,
  lockAccount,
  type Principal,
  principalOfUser,
} from '../principal.js';
import { SignInPolicies } from '../sign-in-policies.js';
import { PasskeyRegistration } from './passkey-registration.js';
import { PasskeyStore, requireRoomForAnother } from './passkey-store.js';
import {
  type AcceptWithPasskeyBody,
  type InvitationOptionsBody,
  type NewPasskeyBody,
  type OwnPasskeysView,
  passkeyView,
} from './passkey.dto.js';
import type { Passkey } from './passkey.entity.js';
import type { RelyingParty } from './relying-party.js';

const DEFAULT_NAME = 'Passkey';

/** Every way to add, rename and remove a passkey on purpose. */
@Injectable()
export class PasskeysService {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
    private readonly store: PasskeyStore,
    private readonly registration: PasskeyRegistration,
    private readonly invitations: InvitationsService,
    private readonly policies: SignInPolicies,
    private readonly methods: SignInMethods,
    private readonly apiKeys: ApiKeysService,
  ) {}

  async overview(caller: Caller): Promise<OwnPasskeysView> {
    const { manager } = this.database;
    const allowed = await this.policies.allowsPasswords(caller.tenant);
    const methods = await this.methods.ofAccount(caller.accountId, allowed, manager);
    const needsPasskey = await this.policies.passkeyIsRequired(caller);
    return {
      passkeys: (await this.store.list(caller.accountId, manager)).map(passkeyView),
      allowed,
      proofs: methods.filter((method) => method !== 'password' || !needsPasskey),
      hasFactor: caller.hasFactor,
      reauthenticated: caller.reauthenticated ?? false,
    };
  }

  /** Call this only after an `IdentityProof`: the challenge in the options is what lets `add` go ahead. */
  async optionsToAdd(
    party: RelyingParty,
    owner: Principal,
    viaSso: boolean,
  ): Promise<PublicKeyCredentialCreationOptionsJSON> {
    const existing = await this.store.list(owner.accountId, this.database.manager);
    requireRoomForAnother(existing);
    return this.registration.options(party, { action: 'add', owner }, existing, viaSso);
  }

  async add(party: RelyingParty, owner: Principal, actor: Actor, body: NewPasskeyBody): Promise<Passkey> {
    const name = checkName('name', body.name ?? DEFAULT_NAME);
    const values = await this.registration.verify(party, { action: 'add', owner }, body.credential);
    return this.changeOwn(owner, actor, async (manager) => {
      await this.policies.requirePasskeysAllowed(owner.tenant, manager);
      return this.store.add(owner, actor, { ...values, name }, manager);
    });
  }

  /** Any second-factor code is checked here, so that a wrong one leaves no useless passkey on the device. */
  async optionsToAccept(
    party: RelyingParty,
    { token, code }: InvitationOptionsBody,
    address: string,
  ): Promise<PublicKeyCredentialCreationOptionsJSON> {
    await this.policies.requirePasskeysAllowed((await this.invitations.invitee(token)).tenant);
    const owner = await this.invitations.verify(token, code, address);
    return this.registration.options(party, { action: 'accept', owner, tokenHash: hashToken(token) });
  }

  async accept(party: RelyingParty, body: AcceptWithPasskeyBody, address: string): Promise<Principal> {
    const name = checkName('name', body.name ?? DEFAULT_NAME);
    const tokenHash = hashToken(body.token);
    const purpose = {
      action: 'accept',
      owner: await this.invitations.invitee(body.token),
      tokenHash,
    } as const;
    const values = await this.registration.verify(party, purpose, body.credential);
    return this.database.transaction(async (manager) => {
      const owner = await this.invitations.redeem(tokenHash, address, manager);
      await this.policies.requirePasskeysAllowed(owner.tenant, manager);
      await this.store.add(owner, actorOf(owner, address), { ...values, name }, manager);
      return endSessions(owner.accountId, manager);
    });
  }

  rename(owner: Principal, actor: Actor, id: string, text: string): Promise<Passkey> {
    const name = checkName('name', text);
    return this.changeOwn(owner, actor, (manager) => this.store.rename(owner, actor, id, name, manager));
  }

  /** Ends the account's sessions, because a lost device may still be signed in. */
  removeOwn(owner: Principal, actor: Actor, id: string): Promise<Principal> {
    return this.changeOwn(owner, actor, async (manager) => {
      await this.store.get(owner, id, manager);
      await this.store.remove(owner, actor, manager, { id });
      const allowed = await this.policies.allowsPasswords(owner.tenant, manager);
      if ((await this.methods.ofAccount(owner.accountId, allowed, manager)).length === 0)
        throw new Conflict(
          'id',
          'This is your only way to sign in. First add another passkey, or set a password.',
        );
      return endSessions(owner.accountId, manager);
    });
  }

  async listOfUser(tenant: Tenant, userId: string): Promise<Passkey[]> {
    const { manager } = this.database;
    const account = await manager.findOneBy(Account, {
      userId: (await findUser(tenant, userId, manager)).id,
    });
    return account ? this.store.list(account.id, manager) : [];
  }

  /** For a lost passkey. It may be in the wrong hands, so it can be removed even if it is their only way to sign in. */
  removeOfUser(tenant: Tenant, actor: Actor, userId: string, id: string): Promise<void> {
    return this.changes.run(tenant, actor, async ({ manager }) => {
      const owner = await principalOfUser((await findUser(tenant, userId, manager)).id, manager);
      await this.store.get(owner, id, manager);
      // As with a code: otherwise one admin could remove another's second factor, and take over with an invitation.
      if (owner.role === 'admin' && actor.kind === 'user')
        throw new Forbidden(
          "Only a platform admin, or rollcall reset-password, can remove an admin's passkey.",
        );
      await this.store.remove(owner, actor, manager, { id });
      await this.apiKeys.revokeAll(owner, actor, manager, 'passkey');
      await endSessions(owner.accountId, manager);
    });
  }

  private changeOwn<T>(
    owner: Principal,
    actor: Actor,
    work: (manager: EntityManager) => Promise<T>,
  ): Promise<T> {
    return this.database.transaction(async (manager) => {
      await lockAccount(owner.accountId, manager);
      await actor.recheck?.(manager);
      return work(manager);
    });
  }
}
