import { applyDecorators, type NestInterceptor, type Type, UseInterceptors } from '@nestjs/common';
import { ApiBody } from '@nestjs/swagger';
import type { Request } from 'express';

const emptyBodyAsObject: NestInterceptor = {
  intercept(context, next) {
    const request = context.switchToHttp().getRequest<Request>();
    // A body that was sent as anything but JSON is still refused, so that it cannot be ignored unnoticed.
    const isEmpty = !request.get('transfer-encoding') && Number(request.get('content-length') ?? 0) === 0;
    if (isEmpty || request.body === null) request.body = {};
    return next.handle();
  },
};

/** For a route whose `@Body()` may be left out, and is then read as `{}`. */
export function OptionalBody(type: Type): MethodDecorator {
  return applyDecorators(UseInterceptors(emptyBodyAsObject), ApiBody({ type, required: false }));
}
