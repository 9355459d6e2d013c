import { createContext, use, useLayoutEffect } from 'react';

/** Provided by `DialogButton`. */
export const SetKeepOpen = createContext<((keepOpen: boolean) => void) | undefined>(undefined);

/** Turns off Escape and the close button of the surrounding dialog, for content that cannot be shown again. */
export function useKeepDialogOpen(keepOpen: boolean = true): void {
  const setKeepOpen = use(SetKeepOpen);
  useLayoutEffect(() => {
    if (!keepOpen) return undefined;
    setKeepOpen?.(true);
    return () => setKeepOpen?.(false);
  }, [keepOpen, setKeepOpen]);
}
