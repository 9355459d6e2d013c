import { useState } from 'react';

export interface Selection {
  ids: string[];
  has: (id: string) => boolean;
  set: (ids: string[], selected: boolean) => void;
  clear: () => void;
}

/** The chosen rows of a list, over all its pages. The selection is cleared when `scope` changes, as with a new filter. */
export function useSelection(scope: string): Selection {
  const empty = { scope, ids: new Set<string>() };
  const [state, setState] = useState(empty);
  if (state.scope !== scope) setState(empty);
  return {
    ids: [...state.ids],
    has: (id) => state.ids.has(id),
    set: (changed, selected) =>
      setState((now) => {
        // Ignore a late "Select all" for a list that is no longer shown.
        if (now.scope !== scope) return now;
        const ids = new Set(now.ids);
        for (const id of changed) ids[selected ? 'add' : 'delete'](id);
        return { scope, ids };
      }),
    clear: () => setState(empty),
  };
}
