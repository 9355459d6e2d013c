import { useCallback } from 'react';
import { useSearchParams } from 'react-router';

/** State that is kept in the URL, so that it survives reloads and links. Changing it returns the list to page 1. */
export function useUrlParameter(name: string): [string, (value: string) => void] {
  const [parameters, setParameters] = useSearchParams();
  const set = useCallback(
    (value: string) => {
      const next = new URLSearchParams(window.location.search);
      next.delete('page');
      if (value) next.set(name, value);
      else next.delete(name);
      setParameters(next, { replace: true });
    },
    [name, setParameters],
  );
  return [parameters.get(name) ?? '', set];
}
