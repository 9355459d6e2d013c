import { HttpException } from '@nestjs/common';
import type { Response } from 'express';
import { isOutage } from '../database/database-errors.js';
import {
  Conflict,
  DomainError,
  Forbidden,
  NotFound,
  TooLarge,
  TooManyRequests,
  Unauthenticated,
} from '../errors/domain-errors.js';

export interface Failure {
  status: number;
  message: string;
}

const STATUSES: [abstract new (...args: never[]) => DomainError, number][] = [
  [Unauthenticated, 401],
  [Forbidden, 403],
  [NotFound, 404],
  [Conflict, 409],
  [TooLarge, 413],
  [TooManyRequests, 429],
  [DomainError, 400],
];

/** Sets the response's status and headers for an error, and returns the message that the client may be shown. */
export function setErrorStatus(error: unknown, response: Response): Failure {
  const failure = classify(error);
  response.status(failure.status);
  response.locals.reason = failure.message;
  if (error instanceof TooManyRequests) response.setHeader('Retry-After', error.retryAfterSeconds);
  if (failure.status === 503) response.setHeader('Retry-After', 5);
  // The client gets only a general message, so the error itself goes into the request log.
  if (failure.status === 500 || failure.status === 503) response.locals.error = error;
  return failure;
}

function classify(error: unknown): Failure {
  if (isOutage(error)) {
    return { status: 503, message: 'The database is unavailable or too busy. Try again shortly.' };
  }
  const status = STATUSES.find(([kind]) => error instanceof kind)?.[1];
  if (status) return { status, message: (error as DomainError).message };
  if (error instanceof HttpException) return { status: error.getStatus(), message: error.message };
  return { status: 500, message: 'Something went wrong on the server. Its log has the details.' };
}
