import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { Request } from 'express';
import type { EntityManager } from 'typeorm';
import { describeUnixUser } from '../config/unix-user.js';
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
   * Throws unless they still have the rights that they had when the request arrived, and keeps those rights from
   * being taken away until the commit. Every change calls it after it has its locks, and before it writes.
   */
  readonly recheck?: (manager: EntityManager) => Promise<void>;
  /** They are no admin, and were admitted only because they manage the route's group. */
  readonly asManager?: boolean;
  /** The API key that they act through, if any. */
  readonly apiKey?: { readonly id: string; readonly title: string; readonly readOnly?: boolean };
  /**
   * How the removal guard treats their change. It is kept on the actor so that it reaches the transaction through
   * any service. `preview` is rolled back. `confirmed` passes the guard, and the audit log says so. `unguarded` is
   * for something that was decided earlier, such as an end date.
   */
  readonly intent?: 'preview' | 'confirmed' | 'unguarded';
  /** The id of the impact that they were shown. Their change is refused if it would now have another. */
  readonly expectedImpact?: string;
  /** The id of the list of admins whom they have agreed to lock out. Their confirmation covers no other list. */
  readonly expectedLockout?: string;
}

export const COMMAND_LINE: Actor = { kind: 'command', name: `command line (${describeUnixUser()})` };

/** An API key must not be used to sign in as an admin or to create a token, even indirectly. */
export function refuseApiKey(actor: Actor, action: string): void {
  if (actor.apiKey) throw new Forbidden(`An API key cannot ${action}. Sign in to do it.`);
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
