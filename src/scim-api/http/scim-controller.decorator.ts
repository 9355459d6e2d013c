import { applyDecorators, Controller, UseFilters, UseInterceptors } from '@nestjs/common';
import { ApiProduces } from '@nestjs/swagger';
import { Access } from '../../platform/access/access.decorator.js';
import { SCIM_ROUTE } from '../../organizations/scim-endpoint.js';
import { AcceptsLimitedTokens } from '../../scim-tokens/scim-token.guard.js';
import { DocumentInterceptor } from './document.interceptor.js';
import { ReadOnlyInterceptor } from './read-only.interceptor.js';
import { ScimErrorFilter } from './scim-error.filter.js';

/** A controller under the SCIM endpoint. Its handlers return a `ScimDocument`. */
export function ScimController(): ClassDecorator {
  return applyDecorators(
    Controller(SCIM_ROUTE),
    Access('scim-token'),
    AcceptsLimitedTokens(),
    UseFilters(ScimErrorFilter),
    UseInterceptors(ReadOnlyInterceptor, DocumentInterceptor),
    ApiProduces('application/scim+json'),
  );
}
