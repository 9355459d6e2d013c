import { MutationCache, QueryCache, QueryClient } from '@tanstack/react-query';
import { ApiError } from './http.js';

export const SESSION_KEY = ['session'];

/** Any request can be the first to learn that the session has ended, or that its role has changed. */
function updateSession(error: Error): void {
  if (!(error instanceof ApiError)) return;
  if (error.status === 401) queryClient.setQueryData(SESSION_KEY, null);
  if (error.status === 403 && queryClient.getQueryData(SESSION_KEY))
    void queryClient.invalidateQueries({ queryKey: SESSION_KEY });
}

// Cache nothing after its view closes, so that no token, and no data of a previous account, stays in memory.
// Send requests even when the browser is offline, because the server may be on the same machine.
const defaults = { gcTime: 0, retry: false, networkMode: 'always' } as const;

export const queryClient = new QueryClient({
  queryCache: new QueryCache({ onError: updateSession }),
  mutationCache: new MutationCache({ onError: updateSession }),
  defaultOptions: { queries: defaults, mutations: defaults },
});
