import { type CallHandler, type ExecutionContext, Injectable, type NestInterceptor } from '@nestjs/common';
import type { Response } from 'express';
import { map, type Observable } from 'rxjs';
import { matchesIfNoneMatch } from '../../platform/http/etags.js';
import { EncodedBody } from '../../platform/http/http-adapter.js';
import { encodingFor } from '../../platform/http/encoding.js';
import { SCIM_CONTENT_TYPE, type ScimDocument } from './scim-document.js';

/**
 * Encodes a document, or answers 304. The body is complete before it is sent, so an error cannot cut a list short.
 */
@Injectable()
export class DocumentInterceptor implements NestInterceptor<ScimDocument, EncodedBody> {
  intercept(context: ExecutionContext, next: CallHandler<ScimDocument>): Observable<EncodedBody> {
    const response = context.switchToHttp().getResponse<Response>();
    return next.handle().pipe(map((document) => encode(document, response)));
  }
}

function encode({ parts, etag, location }: ScimDocument, response: Response): EncodedBody {
  const encoding = encodingFor(response.req);
  const fragments = parts.map((part) =>
    typeof part === 'string' ? encoding.encode(Buffer.from(part)) : part,
  );

  response.setHeader('ETag', etag);
  if (location) response.setHeader('Content-Location', location);
  response.setHeader('Cache-Control', 'private, no-cache');
  response.setHeader('Vary', 'Accept-Encoding');
  // If-Modified-Since is ignored on purpose: nsscache sends it, and then fails on a 304.
  if (matchesIfNoneMatch(etag, response.req.headers['if-none-match'])) {
    response.status(304);
    return new EncodedBody([]);
  }
  response.setHeader('Content-Type', SCIM_CONTENT_TYPE);
  if (encoding.name !== 'identity') response.setHeader('Content-Encoding', encoding.name);
  return new EncodedBody(encoding.join(fragments));
}
