import { isUtf8 } from 'node:buffer';
import express, { type RequestHandler } from 'express';
import { InvalidInput, TooLarge } from '../errors/domain-errors.js';

const MAX_BODY_BYTES = 2 ** 20;

const parse = express.json({
  limit: MAX_BODY_BYTES,
  inflate: false,
  // Accept any JSON value, not only objects: the body that sets a policy is a bare number or boolean.
  strict: false,
  // The parser would quietly turn the é of a Latin-1 "José" into U+FFFD.
  verify: (_request, _response, bytes) => {
    if (!isUtf8(bytes)) throw new Error('Not UTF-8');
  },
});

/**
 * Parses a JSON body. The parser's own error messages are replaced, because they quote the body, which may hold a
 * password or a private key.
 */
export const jsonBody: RequestHandler = (request, response, next) => {
  parse(request, response, (error?: unknown) => {
    if (!error) return next();
    if ((error as { status?: number }).status === 413)
      return next(new TooLarge('The body is larger than 1 MiB.'));
    next(new InvalidInput('body', 'must be valid JSON, in UTF-8 and not compressed'));
  });
};
