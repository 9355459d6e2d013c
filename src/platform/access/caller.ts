import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { Request } from 'express';
import type { EntityManager } from 'typeorm';
import { Forbidden } from '../errors/domain-errors.js';

/** The organization that a piece of work is confined to: the first argument of every service method. */
export interface Tenant {
  readonly id: number;
  readonly name: string;
}

/** Who does something, as the audit log records it. */
export interface Actor {
  readonly kind: 'platform-admin' | 'user' | 'command' | 'anonymous';
  readonly id?: string;
  readonly name: string;
  readonly address?: string;
  /**
   * Throws unless they still have the authority that admitted them, and keeps it from being taken away until the
   * commit. Every change calls it in its transaction: after taking its turn, if it takes one, and before it writes.
   */
  readonly recheck?: (manager: EntityManager) => Promise<void>;
  /** The API key that they act through, if any. */
  readonly apiKey?: { readonly id: string; readonly title: string };
}

export const COMMAND_LINE: Actor = { kind: 'command', name: 'command line' };

/** For a change that would lead from an API key to an admin's session or a SCIM token. */
export function refuseApiKey(actor: Actor, deed: string): void {
  if (actor.apiKey) throw new Forbidden(`An API key cannot ${deed}. Sign in to do it.`);
}

/** A request after its guard has admitted it. */
export interface AdmittedRequest extends Request {
  actor?: Actor;
  tenant?: Tenant;
}

function admitted<Key extends 'actor' | 'tenant'>(key: Key, context: ExecutionContext): AdmittedRequest[Key] {
  const value = context.switchToHttp().getRequest<AdmittedRequest>()[key];
  if (!value) throw new Error(`This route's access rule provides no ${key}.`);
  return value;
}

/** The signed-in person. */
export const CurrentActor = createParamDecorator((_: unknown, context) => admitted('actor', context));

/** The organization in the route's `:organization`, which the caller has been checked against. */
export const CurrentTenant = createParamDecorator((_: unknown, context) => admitted('tenant', context));
