import { keepPreviousData, useQuery, type UseQueryResult } from '@tanstack/react-query';
import { type Parameters, send, withQuery } from './http.js';

interface Options {
  /** Reads again at this interval while the tab is visible. */
  refreshMs?: number;
}

/** Reads from the admin API. While new parameters load, the previous answer stays on the page. */
export function useResource<Answer>(
  path: string,
  parameters: Parameters = {},
  { refreshMs }: Options = {},
): UseQueryResult<Answer> {
  const url = withQuery(path, parameters);
  return useQuery<Answer>({
    queryKey: [url],
    queryFn: ({ signal }) => send<Answer>('GET', url, undefined, signal),
    placeholderData: keepPreviousData,
    refetchInterval: refreshMs,
  });
}
