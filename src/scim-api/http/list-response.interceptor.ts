import { type CallHandler, type ExecutionContext, Injectable, type NestInterceptor } from '@nestjs/common';
import { map, type Observable } from 'rxjs';
import { digest, type ResourcePage, type ScimDocument } from './scim-document.js';

const schemas = ['urn:ietf:params:scim:api:messages:2.0:ListResponse'];

@Injectable()
export class ListResponseInterceptor implements NestInterceptor<ResourcePage, ScimDocument> {
  intercept(_context: ExecutionContext, next: CallHandler<ResourcePage>): Observable<ScimDocument> {
    return next.handle().pipe(map(envelope));
  }
}

function envelope({ resources, fingerprint, ...paging }: ResourcePage): ScimDocument {
  const opening = `${JSON.stringify({ schemas, ...paging }).slice(0, -1)},"Resources":[`;
  return { parts: [opening, ...resources, ']}'], etag: `W/"${digest(opening + fingerprint)}"` };
}
