import type { Request, Response } from 'express';
import { encodingFor } from '../../platform/http/encoding.js';
import { matchesIfNoneMatch } from '../../platform/http/etags.js';
import { EncodedBody } from '../../platform/http/http-adapter.js';
import { compress } from './snapshot-content.js';
import type { Snapshot } from './snapshots.js';

/** A client asks for a patch with this in `A-IM`, and gets one with the status 226, as in RFC 3229. */
const PATCH = 'rollcall-patch';

const etagOf = (checksum: string): string => `W/"${checksum}"`;

/** Whether the request's If-None-Match names the snapshot with this checksum. */
export function isHeldByClient(checksum: string, request: Request): boolean {
  return matchesIfNoneMatch(etagOf(checksum), request.headers['if-none-match']);
}

function setHeaders(checksum: string, response: Response): void {
  response.set({
    ETag: etagOf(checksum),
    'Cache-Control': 'private, no-cache',
    Vary: 'Accept-Encoding, A-IM',
  });
}

export function notModified(checksum: string, response: Response): EncodedBody {
  setHeaders(checksum, response.status(304));
  return new EncodedBody([]);
}

/** The whole snapshot, or as little of it as the client needs. */
export async function snapshotBody(snapshot: Snapshot, response: Response): Promise<EncodedBody> {
  const request = response.req;
  const checksum = await snapshot.checksum;
  if (isHeldByClient(checksum, request)) return notModified(checksum, response);
  setHeaders(checksum, response.type('text'));
  const patch =
    request.get('A-IM') === PATCH
      ? snapshot.patches.patch(snapshot.fragments, (earlier) => isHeldByClient(earlier, request))
      : undefined;
  if (patch) response.status(226).set('IM', PATCH);
  const encoding = encodingFor(request);
  if (encoding.name !== 'identity') response.setHeader('Content-Encoding', encoding.name);
  return new EncodedBody(encoding.join([...(patch ?? snapshot.fragments), compress([`end:${checksum}`])]));
}
