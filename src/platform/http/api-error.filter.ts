import { type ArgumentsHost, Catch, type ExceptionFilter } from '@nestjs/common';
import type { Response } from 'express';
import { DomainError } from '../errors/domain-errors.js';
import { setErrorStatus } from './failure.js';
import { Field, OptionalField } from './field.decorator.js';

export class ApiError {
  @Field('integer') statusCode!: number;
  @Field('string') message!: string;
  @OptionalField('string', { description: 'The field at fault, such as posix.uid' }) field?: string;
}

/** Turns every error outside the SCIM API into a JSON answer. */
@Catch()
export class ApiErrorFilter implements ExceptionFilter {
  catch(error: unknown, host: ArgumentsHost): void {
    const response = host.switchToHttp().getResponse<Response>();
    if (response.headersSent) {
      // Part of the answer has been sent. Close the connection, so that the client sees that it is incomplete.
      response.locals.error = error;
      response.destroy();
      return;
    }
    const { status, message } = setErrorStatus(error, response);
    const { field, details }: { field?: string; details?: object } =
      error instanceof DomainError ? error : {};
    response.removeHeader('Content-Disposition');
    response.type('json').json({ statusCode: status, message, field, ...details } satisfies ApiError);
  }
}
