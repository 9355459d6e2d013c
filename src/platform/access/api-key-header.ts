import type { Request } from 'express';

export const API_KEY_PREFIX = 'rollcall_key_';

/** The API key in a request's `Authorization`: a bearer token, or either half of a Basic credential. */
export function presentedApiKey(request: Request): string | undefined {
  const [, scheme = '', value = ''] =
    /^(bearer|basic) +(\S+)$/i.exec(request.headers.authorization ?? '') ?? [];
  const parts =
    scheme.toLowerCase() === 'basic' ? Buffer.from(value, 'base64').toString().split(':') : [value];
  return parts.find((part) => part.startsWith(API_KEY_PREFIX));
}
