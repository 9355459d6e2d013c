import {
  type CallHandler,
  type ExecutionContext,
  Injectable,
  type NestInterceptor,
  type RouteParamMetadata,
  type Type,
} from '@nestjs/common';
import { ROUTE_ARGS_METADATA } from '@nestjs/common/constants.js';
import type { Response } from 'express';
import { catchError, type Observable, of } from 'rxjs';
import { intending, PREVIEWABLE, Previewed, type PreviewView } from '../../organizations/impact.js';
import type { AdmittedRequest } from '../../platform/access/caller.js';
import { InvalidInput } from '../../platform/errors/domain-errors.js';
import { declaresField } from '../../platform/http/input.pipe.js';

/** An add-on's route may have a parameter of that name. */
function readsPreviewItself(context: ExecutionContext): boolean {
  const [controller, { name }] = [context.getClass(), context.getHandler()];
  const parameters = (Reflect.getMetadata(ROUTE_ARGS_METADATA, controller, name) ?? {}) as Record<
    string,
    RouteParamMetadata
  >;
  const types = (Reflect.getMetadata('design:paramtypes', controller.prototype as object, name) ??
    []) as Type[];
  return Object.values(parameters).some(
    ({ data, index }) => data === 'preview' || (types[index] && declaresField(types[index], 'preview')),
  );
}

/** Hands `?confirm=true` and `?preview=true` to the actor of any route that changes something. */
@Injectable()
export class IntentInterceptor implements NestInterceptor {
  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const request = context.switchToHttp().getRequest<AdmittedRequest>();
    const { method, actor } = request;
    // SCIM has its own answer to a write.
    if (method === 'GET' || method === 'HEAD' || 'grant' in request) return next.handle();
    const { confirm, preview = 'false' } = request.query;
    if (preview === 'false' || readsPreviewItself(context)) {
      if (actor && confirm === 'true') request.actor = intending(actor, 'confirmed');
      return next.handle();
    }
    // Whoever asks for a preview, however badly, does not want the real thing.
    if (preview !== 'true') throw new InvalidInput('preview', 'must be true or false');
    if (!actor || !Reflect.hasMetadata(PREVIEWABLE, context.getHandler())) {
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
