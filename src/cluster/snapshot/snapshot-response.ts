import type { Request, Response } from 'express';
import { encodingFor } from '../../platform/http/encoding.js';
import { matchesIfNoneMatch } from '../../platform/http/etags.js';
import { EncodedBody } from '../../platform/http/http-adapter.js';
import type { Content } from './snapshot-content.js';

const etagOf = (checksum: string): string => `W/"${checksum}"`;

/** Whether the request's If-None-Match names the snapshot with this checksum. */
export function isHeldByClient(checksum: string, request: Request): boolean {
  return matchesIfNoneMatch(etagOf(checksum), request.headers['if-none-match']);
}

/** Sets the headers, and answers 304 to a client that has this snapshot already. */
export function snapshotBody(
  { fragments, checksum }: Pick<Content, 'fragments' | 'checksum'>,
  response: Response,
): EncodedBody {
  response.set({ ETag: etagOf(checksum), 'Cache-Control': 'private, no-cache', Vary: 'Accept-Encoding' });
  if (isHeldByClient(checksum, response.req)) {
    response.status(304);
    return new EncodedBody([]);
  }
  const encoding = encodingFor(response.req);
  response.type('text');
  if (encoding.name !== 'identity') response.setHeader('Content-Encoding', encoding.name);
  return new EncodedBody(encoding.join(fragments));
}
