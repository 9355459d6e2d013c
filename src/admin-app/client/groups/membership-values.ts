import type { MembershipBody, MembershipView } from '../api/types.js';
import { endOf, expiresOn, lastDayBefore } from '../users/days.js';

/** A membership's end and reason as a form holds them. */
export type MembershipValues = {
  /** `exact` keeps a stored end that is not the end of a day here. */
  ends: 'never' | 'day' | 'hours' | 'exact';
  /** A last day, a number of hours or a time, depending on `ends`. */
  expires: string;
  reason: string;
};

const HOUR_MS = 3_600_000;
const MAX_HOURS = 1000;

export function membershipValues(stored?: MembershipView): MembershipValues {
  const reason = stored?.reason ?? '';
  if (!stored?.expires) return { ends: 'never', expires: '', reason };
  const day = lastDayBefore(stored.expires);
  return endOf(day)?.toISOString() === stored.expires
    ? { ends: 'day', expires: day, reason }
    : { ends: 'exact', expires: stored.expires, reason };
}

/** For a form's `validate`. A blank day must not be sent, because it would mean that there is no end. */
export const MEMBERSHIP_CHECKS = {
  expires(text: string, { ends }: MembershipValues): string | null {
    if (ends === 'day' && !endOf(text)) return 'Enter the last day.';
    const hours = hoursIn(text);
    if (ends === 'hours' && !(hours > 0 && hours <= MAX_HOURS))
      return `Enter a number of hours, up to ${MAX_HOURS}.`;
    return null;
  },
};

/** The API's `expires`. Hours count from the moment of the call. */
export function chosenEnd({ ends, expires }: MembershipValues): string | null {
  if (ends === 'hours') return new Date(Date.now() + hoursIn(expires) * HOUR_MS).toISOString();
  if (ends === 'day') return expiresOn(expires);
  return ends === 'exact' ? expires : null;
}

/** Leaves out what was not filled in, so that somebody who is a member already keeps their end and reason. */
export function givenTerms(values: MembershipValues): MembershipBody {
  return { expires: chosenEnd(values) ?? undefined, reason: values.reason.trim() || undefined };
}

function hoursIn(text: string): number {
  return Number(text.replace(',', '.'));
}
