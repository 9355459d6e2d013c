import type { Request } from 'express';
import type { Encoding } from './fragment.js';
import { GZIP, isDeflated, packedText } from './gzip.js';

/** Longer text is a piece of a huge resource, and waits deflated for its turn to be sent. */
const MAX_PLAIN_FRAGMENT = 2 ** 18;

const IDENTITY: Encoding = {
  name: 'identity',
  encode: (bytes) => (bytes.length > MAX_PLAIN_FRAGMENT ? GZIP.encode(bytes) : { bytes }),
  join: (fragments) =>
    fragments.map((fragment) => (isDeflated(fragment) ? packedText(fragment) : fragment.bytes)),
};

export function encodingFor(request: Request): Encoding {
  return request.acceptsEncodings('gzip') ? GZIP : IDENTITY;
}
