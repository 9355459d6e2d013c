import type { ReactNode } from 'react';

const FORMATS = {
  day: new Intl.DateTimeFormat(undefined, { dateStyle: 'medium' }),
  minute: new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' }),
  second: new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium' }),
};

export function formatTime(at: string, to: keyof typeof FORMATS = 'minute'): string {
  return FORMATS[to].format(new Date(at));
}

export function Time({ at, to }: { at: string; to?: keyof typeof FORMATS }): ReactNode {
  return (
    <time dateTime={at} title={at}>
      {formatTime(at, to)}
    </time>
  );
}
