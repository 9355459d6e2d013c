import {
  type CallHandler,
  type ExecutionContext,
  Injectable,
  type NestInterceptor,
  NotImplementedException,
} from '@nestjs/common';
import type { Request } from 'express';
import type { Observable } from 'rxjs';

@Injectable()
export class ReadOnlyInterceptor implements NestInterceptor {
  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    const { method, path } = context.switchToHttp().getRequest<Request>();
    if (method === 'GET' || method === 'HEAD') return next.handle();
    const advice = /\/\.search\/?$/i.test(path) ? ' To search, use GET with the parameter filter.' : '';
    throw new NotImplementedException(
      `This SCIM API is read-only, so ${method} is not implemented.${advice}`,
    );
  }
}
