import { isIP } from 'node:net';
import type { Request } from 'express';

/** The caller's IP address. Behind a trusted proxy it comes from a header, so it may be any text. */
export function addressOf(request: Request): string {
  const claimed = request.ip ?? '';
  return claimed.length <= 64 && isIP(claimed) ? claimed : (request.socket.remoteAddress ?? 'unknown');
}
