import { All } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import { NotFound } from '../../platform/errors/domain-errors.js';
import { ScimController } from './scim-controller.decorator.js';

/** Takes what no other SCIM route does, so that the guard's 401 and the 501 for writes hold on any path. */
@ScimController()
@ApiExcludeController()
export class FallbackController {
  @All(['', '*path'])
  unknown(): never {
    throw new NotFound('There is no such SCIM endpoint. Try /Users, /Groups or /ServiceProviderConfig.');
  }
}
