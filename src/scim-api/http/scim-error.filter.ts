import { type ArgumentsHost, Catch, type ExceptionFilter } from '@nestjs/common';
import type { Response } from 'express';
import { setErrorStatus } from '../../platform/http/failure.js';
import { scimTypeOf } from '../scim-error.js';
import { SCIM_CONTENT_TYPE } from './scim-document.js';

@Catch()
export class ScimErrorFilter implements ExceptionFilter {
  catch(error: unknown, host: ArgumentsHost): void {
    const response = host.switchToHttp().getResponse<Response>();
    const { status, message } = setErrorStatus(error, response);
    response.type(SCIM_CONTENT_TYPE).json({
      schemas: ['urn:ietf:params:scim:api:messages:2.0:Error'],
      status: String(status),
      scimType: scimTypeOf(error),
      detail: message,
    });
  }
}
