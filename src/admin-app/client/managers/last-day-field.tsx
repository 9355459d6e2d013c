import type { ReactNode } from 'react';
import { counted } from '../components/format.js';
import { TextField } from '../forms/fields.js';
import type { ApiForm } from '../forms/use-api-form.js';
import { lastDayBefore } from '../users/days.js';

const DAY_MS = 86_400_000;

interface Props<Values> {
  of: ApiForm<Values>;
  maxDays: number | null;
  /** What leaving it blank means, if not the longest time that the group allows. */
  blank?: string;
}

/** The form's `expires`, as a day that the group's `maxDays` allows. */
export function LastDayField<Values>({ of: form, maxDays, blank }: Props<Values>): ReactNode {
  const longest = maxDays && counted(maxDays, 'day');
  const limit = longest ? `This group allows at most ${longest}. ` : '';
  const max = maxDays && lastDayBefore(new Date(Date.now() + (maxDays - 1) * DAY_MS).toISOString());
  return (
    <TextField
      of={form}
      name="expires"
      label="Last day"
      kind="day"
      description={limit + (blank ?? `Leave it blank for ${longest || 'no end'}.`)}
      {...(max && { max })}
    />
  );
}
