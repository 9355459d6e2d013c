import type { Request } from 'express';
import { CHUNK_LENGTH, type Encoding } from './fragment.js';
import { GZIP, isDeflated, packedText } from './gzip.js';

const IDENTITY: Encoding = {
  name: 'identity',
  // A full chunk is a piece of a huge resource, and waits deflated for its turn to be sent.
  encode: (bytes) => (bytes.length > CHUNK_LENGTH ? GZIP.encode(bytes) : { bytes }),
  join: (fragments) =>
    fragments.map((fragment) => (isDeflated(fragment) ? packedText(fragment) : fragment.bytes)),
};

export function encodingFor(request: Request): Encoding {
  return request.acceptsEncodings('gzip') ? GZIP : IDENTITY;
}
