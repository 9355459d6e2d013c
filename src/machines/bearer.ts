import type { ExecutionContext } from '@nestjs/common';
import type { Request, Response } from 'express';
import { hashToken } from '../platform/access/secret-token.js';
import { Unauthenticated } from '../platform/errors/domain-errors.js';

/** The hash of the request's bearer token, if it has one of this kind. */
export function bearerHash(request: Request, prefix: string): string | undefined {
  const token = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
  return token?.startsWith(prefix) ? hashToken(token) : undefined;
}

export function refuseBearer(context: ExecutionContext, message: string): never {
  context.switchToHttp().getResponse<Response>().setHeader('WWW-Authenticate', 'Bearer');
  throw new Unauthenticated(message);
}
