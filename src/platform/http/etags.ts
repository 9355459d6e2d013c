/** Whether an If-None-Match header lists this ETag. The `W/` prefix is ignored, as RFC 9110 §13.1.2 requires. */
export function matchesIfNoneMatch(etag: string, header: string | undefined): boolean {
  const withoutPrefix = (tag: string): string => tag.trim().replace(/^W\//, '');
  return header?.split(',').some((tag) => ['*', withoutPrefix(etag)].includes(withoutPrefix(tag))) ?? false;
}
