let tabUserId: string | undefined;

/** Records whose name this tab shows, until the returned function is called. */
export function setTabUser(id: string): () => void {
  tabUserId = id;
  return () => (tabUserId = undefined);
}

/**
 * All tabs share one cookie, so a sign-in in another tab changes who this tab's requests come from.
 * With this header the server refuses them. Only the request that asks who is signed in goes without it.
 */
export function tabUserHeader(method: string, path: string): Record<string, string> {
  const asksWhoIsSignedIn = method === 'GET' && path === '/session';
  return tabUserId && !asksWhoIsSignedIn ? { 'Rollcall-Expected-User': tabUserId } : {};
}
