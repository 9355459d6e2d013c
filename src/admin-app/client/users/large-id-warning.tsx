import type { ReactNode } from 'react';
import { Notice } from '../components/notice.js';

/** The server accepts such ids, so the form warns about them while they are typed. */
export function LargeIdWarning({ ids }: { ids: string[] }): ReactNode {
  if (!ids.some((id) => Number(id) >= 2 ** 31)) return null;
  return (
    <Notice kind="warning">
      Some programs and file systems read an ID of 2147483648 or more as a negative number. Choose a lower
      one, unless existing files need this one.
    </Notice>
  );
}
