import { Injectable } from '@nestjs/common';
import type {
  PublicKeyCredentialCreationOptionsJSON,
  RegistrationResponseJSON,
} from '@simplewebauthn/server';
import { InvalidInput } from '../../platform/errors/domain-errors.js';
import type { Principal } from '../principal.js';
import { CHALLENGE_LIFETIME_MS, Challenges, type Purpose } from './challenges.js';
import type { NewPasskey } from './passkey-store.js';
import type { Passkey } from './passkey.entity.js';
import type { RelyingParty } from './relying-party.js';
import { loadWebAuthn } from './webauthn-library.js';

/** WebAuthn's limit. */
const MAX_ID_BYTES = 1023;
const MAX_PUBLIC_KEY_BYTES = 2048;
/** EdDSA, ES256 and RS256, by their COSE numbers. */
const ALGORITHMS = [-8, -7, -257];

type RegistrationPurpose = Purpose & { owner: Principal };

/** Asks a browser for a new passkey, and checks its answer. */
@Injectable()
export class PasskeyRegistration {
  constructor(private readonly challenges: Challenges) {}

  /** A device that holds one of the `existing` passkeys refuses, instead of overwriting it. */
  async options(
    { host }: RelyingParty,
    purpose: RegistrationPurpose,
    existing: Passkey[] = [],
    viaSso: boolean = false,
  ): Promise<PublicKeyCredentialCreationOptionsJSON> {
    const { accountId, username, displayName, tenant } = purpose.owner;
    const { generateRegistrationOptions } = await loadWebAuthn();
    return generateRegistrationOptions({
      rpName: 'Rollcall',
      rpID: host,
      userID: new TextEncoder().encode(accountId),
      userName: `${username} (${tenant?.name ?? 'platform admin'})`,
      userDisplayName: displayName,
      challenge: await this.challenges.issue(purpose, viaSso),
      timeout: CHALLENGE_LIFETIME_MS,
      excludeCredentials: existing.map(({ credentialId }) => ({ id: credentialId })),
      authenticatorSelection: { residentKey: 'required', userVerification: 'required' },
      supportedAlgorithmIDs: ALGORITHMS,
    });
  }

  /** Uses up the challenge. */
  async verify(
    { origin, host }: RelyingParty,
    purpose: RegistrationPurpose,
    response: RegistrationResponseJSON,
  ): Promise<Omit<NewPasskey, 'name'>> {
    const { credential, signedChallenge } = await check(response, origin, host).catch((error: Error) => {
      throw new InvalidInput('credential', `was not accepted: ${error.message.slice(0, 200)}`);
    });
    const challenge = await this.challenges.read(signedChallenge, purpose);
    if (!challenge || !(await this.challenges.use(challenge)))
      throw new InvalidInput('credential', 'answers a request that has expired or has been used. Try again');
    return { ...credential, host, viaSso: challenge.viaSso };
  }
}

/** Checks everything but the challenge. Any error means that the answer is at fault. */
async function check(
  answer: RegistrationResponseJSON,
  origin: string,
  host: string,
): Promise<{ credential: Pick<Passkey, 'credentialId' | 'publicKey' | 'counter'>; signedChallenge: string }> {
  const { clientDataJSON, attestationObject } = answer.response ?? {};
  if (typeof clientDataJSON !== 'string' || typeof attestationObject !== 'string')
    throw new Error('its response needs clientDataJSON and attestationObject');
  const { verifyRegistrationResponse, decodeClientDataJSON } = await loadWebAuthn();
  const { registrationInfo } = await verifyRegistrationResponse({
    response: {
      ...answer,
      response: { clientDataJSON, attestationObject: await withoutAttestation(attestationObject) },
    },
    expectedChallenge: (challenge) => typeof challenge === 'string',
    expectedOrigin: origin,
    expectedRPID: host,
    requireUserVerification: true,
    supportedAlgorithmIDs: ALGORITHMS,
  });
  const { id, publicKey, counter } = registrationInfo!.credential;
  if (!id || Buffer.byteLength(id, 'base64url') > MAX_ID_BYTES || publicKey.length > MAX_PUBLIC_KEY_BYTES)
    throw new Error('its id is empty, or its id or public key is too long');
  return {
    credential: { credentialId: id, publicKey: Buffer.from(publicKey).toString('base64url'), counter },
    signedChallenge: decodeClientDataJSON(clientDataJSON).challenge,
  };
}

/**
 * Any make of device is welcome, so its maker's certificates are dropped unread. To check them, the library would
 * fetch revocation lists from whatever addresses they name.
 */
async function withoutAttestation(encoded: string): Promise<string> {
  const { decodeAttestationObject, isoCBOR } = await loadWebAuthn();
  const authData = decodeAttestationObject(new Uint8Array(Buffer.from(encoded, 'base64url'))).get('authData');
  const plain = new Map<string, string | Uint8Array | Map<string, string>>([
    ['fmt', 'none'],
    ['attStmt', new Map<string, string>()],
    ['authData', authData],
  ]);
  return Buffer.from(isoCBOR.encode(plain)).toString('base64url');
}
