import { Injectable } from '@nestjs/common';
import type { Request } from 'express';
import { InvalidInput } from '../../platform/errors/domain-errors.js';
import { addressOf } from '../../platform/http/client-address.js';
import type { Caller } from '../principal.js';
import { SignInPolicies } from '../sign-in-policies.js';
import { SignInService } from '../sign-in.service.js';
import { PasskeyAuthentication } from './passkey-authentication.js';
import type { ProofBody } from './passkey.dto.js';

/** Has people prove again who they are, so that an unattended browser or a stolen cookie cannot add a way to sign in. */
@Injectable()
export class IdentityProof {
  constructor(
    private readonly signIns: SignInService,
    private readonly policies: SignInPolicies,
    private readonly authentication: PasskeyAuthentication,
  ) {}

  /** `viaSso` says whether the proof goes back to a single sign-on provider. */
  async require(
    request: Request,
    caller: Caller,
    { password, code, passkey }: ProofBody,
  ): Promise<{ viaSso: boolean }> {
    if (passkey) return { viaSso: (await this.authentication.confirm(request, caller, passkey)).viaSso };
    if (password === undefined) {
      if (caller.reauthenticated) return { viaSso: true };
      throw new InvalidInput(
        'password',
        'is required, unless you use a passkey or have just signed in again at your provider',
      );
    }
    const address = addressOf(request);
    if (caller.hasFactor && !code) throw new InvalidInput('code', 'is required');
    await this.signIns.confirmPassword(caller, 'password', password, address);
    await this.policies.refuseIfPasskeyIsRequired(caller);
    if (caller.hasFactor && !(await this.signIns.verifyCode(caller, code!, address)))
      throw new InvalidInput('code', 'is wrong, or has been used already');
    return { viaSso: false };
  }
}
