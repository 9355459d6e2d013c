import { MutationCache, QueryCache, QueryClient } from '@tanstack/react-query';
import { ApiError } from './http.js';

export const SESSION_KEY = ['session'];

/** Any request can be the first to learn that the session has ended, or that its role has changed. */
function noticeRefusal(error: Error): void {
  if (!(error instanceof ApiError)) return;
  if (error.status === 401) queryClient.setQueryData(SESSION_KEY, null);
  if (error.status === 403 && queryClient.getQueryData(SESSION_KEY))
    void queryClient.invalidateQueries({ queryKey: SESSION_KEY });
}

// Nothing is kept once its view is gone: not a token, and not what the previous account could see.
// The server may be on this very machine, so being offline is no reason to wait.
const common = { gcTime: 0, retry: false, networkMode: 'always' } as const;

export const queryClient = new QueryClient({
  queryCache: new QueryCache({ onError: noticeRefusal }),
  mutationCache: new MutationCache({ onError: noticeRefusal }),
  defaultOptions: { queries: common, mutations: common },
});
