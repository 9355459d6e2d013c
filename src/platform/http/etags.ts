/** Whether an If-None-Match header names this tag. It compares weakly, as RFC 9110 §13.1.2 says. */
export function isListed(etag: string, header: string | undefined): boolean {
  const opaque = (tag: string): string => tag.trim().replace(/^W\//, '');
  return header?.split(',').some((tag) => ['*', opaque(etag)].includes(opaque(tag))) ?? false;
}
