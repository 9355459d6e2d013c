import type { Request } from 'express';
import type { Encoding } from './fragment.js';
import { GZIP } from './gzip.js';

const IDENTITY: Encoding = {
  name: 'identity',
  encode: (bytes) => ({ bytes }),
  join: (fragments) => fragments.map(({ bytes }) => bytes),
};

export function encodingFor(request: Request): Encoding {
  return request.acceptsEncodings('gzip') ? GZIP : IDENTITY;
}
