import {
  type CallHandler,
  type ExecutionContext,
  Injectable,
  type NestInterceptor,
  type RouteParamMetadata,
  type Type,
} from '@nestjs/common';
import { ROUTE_ARGS_METADATA } from '@nestjs/common/constants.js';
import { RouteParamtypes } from '@nestjs/common/enums/route-paramtypes.enum.js';
import type { Request, Response } from 'express';
import { distance } from 'fastest-levenshtein';
import { catchError, type Observable, of } from 'rxjs';
import {
  intending,
  PREVIEWABLE,
  Previewed,
  type PreviewView,
  RemovalRefused,
} from '../../organizations/impact.js';
import { accessRuleOf } from '../../platform/access/access.decorator.js';
import type { AdmittedRequest } from '../../platform/access/caller.js';
import { Conflict, Forbidden, InvalidInput } from '../../platform/errors/domain-errors.js';
import { declaresField } from '../../platform/http/input.pipe.js';

/** Each parameter that holds a change back, with the words that other tools use for it. */
const SAFETY_WORDS = {
  preview: [
    'preview',
    'dryrun',
    'dry',
    'simulate',
    'pretend',
    'whatif',
    'noop',
    'validate',
    'check',
    'test',
    'plan',
  ],
  expect: ['expect'],
};

/** Hands `?preview=true`, `?confirm=true`, `?expect=` and `?lockout=` to the actor of any route that changes something. */
@Injectable()
export class IntentInterceptor implements NestInterceptor {
  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const request = context.switchToHttp().getRequest<AdmittedRequest>();
    const { method, actor } = request;
    // SCIM has its own answer to a write.
    if (method === 'GET' || method === 'HEAD' || 'grant' in request) return next.handle();
    const query: Request['query'] = Object.fromEntries(
      Object.entries(request.query).filter(([name]) => name === 'confirm' || !routeReads(context, name)),
    );
    Object.keys(query).forEach(refuseMisspelt);
    const { confirm, expect, lockout, preview = 'false' } = query;
    if (expect !== undefined && (typeof expect !== 'string' || expect === ''))
      throw new InvalidInput('expect', "must be one impact's id, as a preview answers it");
    if (actor?.asManager) return handleForManager(query, next);
    // The refusal would name the consumers, which only admins may see. A previewable route that others may
    // call refuses them itself.
    const isPreviewable = Reflect.hasMetadata(PREVIEWABLE, context.getHandler());
    if (expect && !isPreviewable && accessRuleOf(context.getHandler(), context.getClass()) !== 'admin')
      throw new InvalidInput('expect', 'is not offered by this route. Nothing was changed');
    if (preview === 'false') {
      if (actor)
        request.actor = {
          ...intending(actor, confirm === 'true' ? 'confirmed' : undefined),
          expectedImpact: expect,
          // Given twice, it matches no list of admins.
          expectedLockout: lockout === undefined ? undefined : ([lockout].flat() as string[]).join(),
        };
      return next.handle();
    }
    // Someone who asks for a preview, however badly, does not want the real change.
    if (preview !== 'true') throw new InvalidInput('preview', 'must be true or false');
    if (!actor || !isPreviewable) {
      throw new InvalidInput('preview', 'is not offered by this route. Nothing was changed');
    }
    request.actor = intending(actor, 'preview');
    return next.handle().pipe(
      catchError((error: unknown) => {
        if (!(error instanceof Previewed)) throw error;
        context.switchToHttp().getResponse<Response>().status(200);
        return of<PreviewView>({ preview: true, impact: error.impact });
      }),
    );
  }
}

/** An impact names consumers, and people outside the group. So a manager never sees one, and cannot confirm one. */
function handleForManager(
  { preview = 'false', expect }: Request['query'],
  next: CallHandler,
): Observable<unknown> {
  if (preview !== 'false' || expect !== undefined)
    throw new Forbidden('Only an admin may use preview or expect. Nothing was changed.');
  return next.handle().pipe(
    catchError((error: unknown) => {
      if (!(error instanceof RemovalRefused)) throw error;
      throw new Conflict(
        'remove',
        'This would end the access of more people at once than a manager may. Nothing was changed. Ask an admin to do it.',
      );
    }),
  );
}

/** Other unknown parameters are ignored, as they always were. Ignoring these would carry out what was meant as a trial. */
function refuseMisspelt(name: string): void {
  if (name in SAFETY_WORDS) return;
  const letters = name.toLowerCase().replace(/[^a-z]/g, '');
  const resembles = (word: string): boolean =>
    word.length < 6
      ? letters === word || letters === `${word}only`
      : letters.includes(word) || distance(letters, word) <= 2;
  const meant = Object.entries(SAFETY_WORDS).find(([, words]) => words.some(resembles))?.[0];
  if (meant)
    throw new InvalidInput(
      name.slice(0, 64),
      `is not a known parameter. Did you mean "${meant}"? Nothing was changed`,
    );
}

/** An import, or an add-on's route, may have a parameter of its own with such a name. */
function routeReads(context: ExecutionContext, parameter: string): boolean {
  const [controller, { name }] = [context.getClass(), context.getHandler()];
  const parameters = (Reflect.getMetadata(ROUTE_ARGS_METADATA, controller, name) ?? {}) as Record<
    string,
    RouteParamMetadata
  >;
  const types = (Reflect.getMetadata('design:paramtypes', controller.prototype as object, name) ??
    []) as Type[];
  return Object.entries(parameters).some(
    ([key, { data, index }]) =>
      key.startsWith(`${RouteParamtypes.QUERY}:`) &&
      (data === parameter || (types[index] && declaresField(types[index], parameter))),
  );
}
