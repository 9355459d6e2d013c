import { Injectable } from '@nestjs/common';
import type {
  AuthenticationResponseJSON,
  PublicKeyCredentialRequestOptionsJSON,
} from '@simplewebauthn/server';
import type { Request } from 'express';
import { Settings } from '../../platform/config/settings.js';
import { Database } from '../../platform/database/database.js';
import { InvalidInput, Unauthenticated } from '../../platform/errors/domain-errors.js';
import { addressOf } from '../../platform/http/client-address.js';
import { isStorable } from '../../platform/text/text-rules.js';
import { isUuid } from '../../platform/text/uuid.js';
import { type Principal, principalById, targetOf } from '../principal.js';
import { SignInPolicies } from '../sign-in-policies.js';
import { SignInThrottle } from '../sign-in-throttle.js';
import { SignInService } from '../sign-in.service.js';
import { CHALLENGE_LIFETIME_MS, Challenges, type Purpose } from './challenges.js';
import { Passkey } from './passkey.entity.js';
import { type RelyingParty, relyingPartyOf } from './relying-party.js';
import { loadWebAuthn } from './webauthn-library.js';

/** For each reason in the audit log, what the person is told. */
const REFUSALS = {
  'unknown passkey': 'This passkey is not known here. It may have been removed.',
  'invalid passkey signature': 'This passkey could not be verified.',
  'passkey without user verification':
    'This passkey did not ask for your PIN, fingerprint or face, so it cannot be used.',
  'expired or used passkey challenge': 'This request has expired or has been used. Try again.',
  'passkey counter went back':
    'This passkey may have been copied, because its counter went back. Sign in another way and remove it, or ask an admin.',
  'disabled account': 'Your account is disabled or has expired. Ask an admin.',
};
type Refusal = keyof typeof REFUSALS;

interface Verified {
  owner: Principal;
  passkey: Passkey;
}

/** Asks a browser for the signature of a stored passkey, and checks it. */
@Injectable()
export class PasskeyAuthentication {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly challenges: Challenges,
    private readonly throttle: SignInThrottle,
    private readonly policies: SignInPolicies,
    private readonly signIns: SignInService,
  ) {}

  /** With `owner`, the options are for `confirm`. Without, they are for `signIn`, and name no account. */
  async options(request: Request, owner?: Principal): Promise<PublicKeyCredentialRequestOptionsJSON> {
    const { host } = relyingPartyOf(request, this.settings);
    const own = owner && (await this.database.manager.findBy(Passkey, { accountId: owner.accountId, host }));
    const { generateAuthenticationOptions } = await loadWebAuthn();
    return generateAuthenticationOptions({
      rpID: host,
      challenge: await this.challenges.issue(purposeFor(owner)),
      timeout: CHALLENGE_LIFETIME_MS,
      userVerification: 'required',
      allowCredentials: own?.map(({ credentialId }) => ({ id: credentialId })),
    });
  }

  async signIn(request: Request, response: AuthenticationResponseJSON): Promise<Principal> {
    const result = await this.verify(request, response);
    if (typeof result === 'string') throw new Unauthenticated(REFUSALS[result]);
    await this.policies.requirePasskeysAllowed(result.owner.tenant);
    await this.signIns.startSession(request, result.owner, 'passkey', { passkey: result.passkey.name });
    return result.owner;
  }

  /** Checks that someone who is signed in has one of their own passkeys at hand, and returns it. */
  async confirm(request: Request, owner: Principal, response: AuthenticationResponseJSON): Promise<Passkey> {
    const result = await this.verify(request, response, owner);
    if (typeof result === 'string') throw new InvalidInput('passkey', `was refused. ${REFUSALS[result]}`);
    return result.passkey;
  }

  /** Every check of a passkey is throttled and its failure recorded. */
  private async verify(
    request: Request,
    response: AuthenticationResponseJSON,
    caller?: Principal,
  ): Promise<Verified | Refusal> {
    const party = relyingPartyOf(request, this.settings);
    const address = addressOf(request);
    const found = await this.find(party, response, caller);
    // Unknown passkeys share one count, so that made-up ids add no rows. No organization has a space in its name.
    const attempt = { organization: 'any passkey', username: found?.passkey.id ?? '', address };
    await this.throttle.countAttempt(attempt);
    const reason = found
      ? await this.findFault(party, found, response, purposeFor(caller))
      : 'unknown passkey';
    if (!reason) {
      await this.throttle.recordSuccess(attempt);
      return found!;
    }
    const owner = found?.owner ?? caller;
    const details = { reason, passkey: found?.passkey.name };
    await this.signIns.recordFailure(owner?.tenant ?? null, address, owner && targetOf(owner), details);
    return reason;
  }

  private async find(
    { host }: RelyingParty,
    { id: credentialId, response }: AuthenticationResponseJSON,
    caller: Principal | undefined,
  ): Promise<Verified | undefined> {
    const { manager } = this.database;
    const handle = typeof response?.userHandle === 'string' ? response.userHandle : '';
    const accountId = caller?.accountId ?? Buffer.from(handle, 'base64url').toString();
    if (!isUuid(accountId) || typeof credentialId !== 'string' || !isStorable(credentialId)) return undefined;
    // The account is read first. If the passkey is removed after that, so is a session that begins with this epoch.
    const owner = await principalById(accountId, manager);
    const passkey = await manager.findOneBy(Passkey, { accountId, credentialId, host });
    return owner && passkey ? { owner, passkey } : undefined;
  }

  /** The signature comes first, so that only the passkey's holder learns anything else, or can raise a false alarm. */
  private async findFault(
    { origin, host }: RelyingParty,
    { owner, passkey }: Verified,
    response: AuthenticationResponseJSON,
    purpose: Purpose,
  ): Promise<Refusal | undefined> {
    const { verifyAuthenticationResponse, decodeClientDataJSON } = await loadWebAuthn();
    const publicKey = new Uint8Array(Buffer.from(passkey.publicKey, 'base64url'));
    const result = await verifyAuthenticationResponse({
      response,
      expectedOrigin: origin,
      expectedRPID: host,
      // The challenge, user verification and the counter are checked below, each with a message of its own.
      expectedChallenge: (challenge) => typeof challenge === 'string',
      requireUserVerification: false,
      credential: { id: passkey.credentialId, publicKey, counter: 0 },
    }).catch(() => undefined);
    if (!result?.verified) return 'invalid passkey signature';
    const { userVerified, newCounter } = result.authenticationInfo;
    if (!userVerified) return 'passkey without user verification';
    const signed = decodeClientDataJSON(response.response.clientDataJSON).challenge;
    const challenge = await this.challenges.read(signed, purpose);
    if (!challenge || !(await this.challenges.use(challenge))) return 'expired or used passkey challenge';
    if (!owner.active) return 'disabled account';
    const [, updated] = await this.database.manager.query<[unknown, number]>(
      `UPDATE passkeys SET counter = $2, last_used_at = now() WHERE id = $1 AND (counter < $2 OR counter = 0)`,
      [passkey.id, newCounter],
    );
    return updated > 0 ? undefined : 'passkey counter went back';
  }
}

function purposeFor(owner: Principal | undefined): Purpose {
  return owner ? { action: 'confirm', owner } : { action: 'sign-in' };
}
