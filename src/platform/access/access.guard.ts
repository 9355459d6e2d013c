import { type CanActivate, type ExecutionContext, Inject, Injectable, type Type } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import type { Request } from 'express';
import { Settings } from '../config/settings.js';
import { Forbidden } from '../errors/domain-errors.js';
import { originOf } from '../http/origin.js';
import { accessRuleOf, type Credential, CREDENTIALS } from './access.decorator.js';
import { presentedApiKey } from './api-key-header.js';

export interface CredentialGuard extends CanActivate {
  canActivate(context: ExecutionContext): Promise<boolean> | boolean;
}

/** The injection token of the `CredentialGuards`. `src/hooks.ts` provides it. */
export const CREDENTIAL_GUARDS = Symbol('credential guards');
export type CredentialGuards = Record<Credential, Type<CredentialGuard>>;

/** Runs before every route, and hands it to the guard for the credential that its rule asks for. */
@Injectable()
export class AccessGuard implements CanActivate {
  private readonly guards = new Map<Credential, CredentialGuard>();

  constructor(
    private readonly settings: Settings,
    @Inject(CREDENTIAL_GUARDS) private readonly classes: CredentialGuards,
    private readonly modules: ModuleRef,
  ) {}

  canActivate(context: ExecutionContext): Promise<boolean> | boolean {
    const rule = accessRuleOf(context.getHandler(), context.getClass());
    if (!rule) throw new Forbidden('This route declares no access rule, so nobody may call it.');
    const credential = CREDENTIALS[rule];
    const request = context.switchToHttp().getRequest<Request>();
    // A browser attaches no token or API key unless it is challenged for one, so only the rest can be forged.
    if (credential === undefined || (credential === 'session' && !presentedApiKey(request))) {
      this.checkOrigin(request);
    }
    return credential === undefined || this.guardFor(credential).canActivate(context);
  }

  private guardFor(credential: Credential): CredentialGuard {
    const guard =
      this.guards.get(credential) ??
      this.modules.get<CredentialGuard>(this.classes[credential], { strict: false });
    this.guards.set(credential, guard);
    return guard;
  }

  private checkOrigin(request: Request): void {
    if (request.method === 'GET' || request.method === 'HEAD') return;
    const expected = originOf(request, this.settings);
    if (request.headers.origin !== expected) {
      throw new Forbidden(`A request that changes something must carry the header "Origin: ${expected}".`);
    }
  }
}
