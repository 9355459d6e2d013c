import type { ReactNode } from 'react';

const FORMATS = {
  day: new Intl.DateTimeFormat(undefined, { dateStyle: 'medium' }),
  minute: new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' }),
  second: new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium' }),
};

export function Time({ at, to = 'minute' }: { at: string; to?: keyof typeof FORMATS }): ReactNode {
  return (
    <time dateTime={at} title={at}>
      {FORMATS[to].format(new Date(at))}
    </time>
  );
}
