import { All, NotImplementedException, Param } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import { NotFound } from '../../platform/errors/domain-errors.js';
import { ScimController } from './scim-controller.decorator.js';

/** Matches every other SCIM path, so that it too gets 401 without a token and 501 for a write. */
@ScimController()
@ApiExcludeController()
export class FallbackController {
  @All(['', '*path'])
  unknown(@Param('path') [first]: string[] = []): never {
    // RFC 7644 §3.11
    if (first?.toLowerCase() === 'me')
      throw new NotImplementedException('/Me is not implemented: a token belongs to no user.');
    throw new NotFound('There is no such SCIM endpoint. Try /Users, /Groups or /ServiceProviderConfig.');
  }
}
