/** Whether this is a UUID in lower case. Check this before a lookup, since PostgreSQL fails on a malformed UUID. */
export function isUuid(text: string): boolean {
  return /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/.test(text);
}
