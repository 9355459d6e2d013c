import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { createContext, use } from 'react';
import { ApiError, send } from '../api/http.js';
import { queryClient, SESSION_KEY } from '../api/query-client.js';
import type { SessionView } from '../api/types.js';
import { notifyOfError, useChange } from '../api/use-change.js';

const ORGANIZATION_KEY = 'rollcall-organization';

// Tabs tell each other who is signed in, because they all share one cookie.
const otherTabs = new BroadcastChannel('rollcall-session');
otherTabs.onmessage = ({ data: userId }: MessageEvent<string>): void => {
  if (userId !== queryClient.getQueryData<SessionView | null>(SESSION_KEY)?.id)
    void queryClient.invalidateQueries({ queryKey: SESSION_KEY });
};

queryClient.setQueryDefaults(SESSION_KEY, { gcTime: Infinity, staleTime: 60_000 });
if (document.documentElement.dataset.hasCookie === 'false') queryClient.setQueryData(SESSION_KEY, null);

async function readSession(): Promise<SessionView | null> {
  try {
    const session = await send<SessionView>('GET', '/session');
    rememberOrganization(session);
    otherTabs.postMessage(session.id);
    return session;
  } catch (error) {
    if (error instanceof ApiError && error.status === 401) return null;
    throw error;
  }
}

/** The signed-in person, or null if nobody is signed in. */
export function useSessionQuery(): UseQueryResult<SessionView | null> {
  return useQuery({ queryKey: SESSION_KEY, queryFn: readSession });
}

export const SessionContext = createContext<SessionView | null>(null);

/** For views inside `RequireSession`. */
export function useSession(): SessionView {
  return use(SessionContext)!;
}

export function beginSession(session: SessionView): void {
  queryClient.setQueryData(SESSION_KEY, session);
  rememberOrganization(session);
  otherTabs.postMessage(session.id);
}

export function useSignOut(): () => void {
  const { mutate } = useChange(() => send('DELETE', '/session'), {
    leaves: true,
    // Reload the page, so that nothing of this account stays in the page's memory.
    onSuccess: () => window.location.assign('/sign-in'),
    onError: notifyOfError,
  });
  return () => mutate();
}

function rememberOrganization({ organization }: SessionView): void {
  try {
    localStorage.setItem(ORGANIZATION_KEY, organization ?? '');
  } catch {
    // Storage is blocked, so the next sign-in starts with an empty field.
  }
}

export function lastOrganization(): string {
  try {
    return localStorage.getItem(ORGANIZATION_KEY) ?? '';
  } catch {
    return '';
  }
}
