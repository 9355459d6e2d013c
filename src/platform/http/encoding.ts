import type { Request } from 'express';
import { CHUNK_LENGTH, type Encoding } from './fragment.js';
import { GZIP, isDeflated, decompressLater } from './gzip.js';

const IDENTITY: Encoding = {
  name: 'identity',
  // Text this long is part of a huge resource. To save memory, it stays compressed until it is sent.
  encode: (bytes) => (bytes.length > CHUNK_LENGTH ? GZIP.encode(bytes) : { bytes }),
  join: (fragments) =>
    fragments.map((fragment) => (isDeflated(fragment) ? decompressLater(fragment) : fragment.bytes)),
};

/** The content coding in which to answer this request. */
export function encodingFor(request: Request): Encoding {
  return request.acceptsEncodings('gzip') ? GZIP : IDENTITY;
}
