import type { CheckedTerms } from '../../groups/membership-rules.js';
import { InvalidInput } from '../../platform/errors/domain-errors.js';
import { foldCase } from '../../platform/text/fold-case.js';
import { checkOptionalText, checkText } from '../../platform/text/text-rules.js';
import { checkTime } from '../../platform/text/time-rules.js';
import type { ValueField } from '../column-fields.js';
import type { TimeZone } from '../time-zone.js';
import { type DayOrder, isPlaceholder, readTimes } from './dates.js';

export type MembershipField = Extract<ValueField, `membership${string}`>;

/** What a user's record says about the ends and reasons of their memberships. An end may be in the past. */
export interface FoundTerms {
  /** For each of the user's groups in the file. */
  all: CheckedTerms;
  /** For single groups, by the group's name with its case folded. */
  byGroup?: Map<string, CheckedTerms>;
}

/** Passes a field's title and text to `read`. Gives undefined if the field is empty, or if `read` refuses it. */
export type FieldReader = <T>(
  field: MembershipField,
  read: (title: string, text: string) => T,
) => T | undefined;

/** Undefined if the record says nothing about them. */
export function readMembershipTerms(
  value: FieldReader,
  timeZone: TimeZone,
  order?: DayOrder,
): FoundTerms | undefined {
  const ends = [
    value('membershipLastDay', (title, text) => readEnd(title, text, order, timeZone)),
    value('membershipExpires', (title, text) => readEnd(title, text, order)),
  ].filter((end) => end !== undefined);
  const reason = value('membershipReason', checkText);
  const byGroup = value('membershipDetails', readDetails);
  if (ends.length === 0 && reason === undefined && !byGroup) return undefined;
  const end = Math.min(...ends);
  const expires = end === Infinity ? null : new Date(end);
  return { all: { ...(ends.length > 0 && { expires }), ...(reason && { reason }) }, byGroup };
}

/** Infinity means "never". */
function readEnd(title: string, text: string, order?: DayOrder, lastDayIn?: TimeZone): number {
  const [time, other] = readTimes(text, { order, lastDayIn });
  if (time === undefined) throw new InvalidInput(title, 'must be a date such as 2030-03-31, or never');
  if (other !== undefined)
    throw new InvalidInput(title, 'could have the day or the month first. Write it like 2030-03-31');
  return isPlaceholder(text, time) ? Infinity : time;
}

/** Reads what the export writes: a JSON object on each line, with the name of a group, and an end or a reason. */
function readDetails(title: string, text: string): Map<string, CheckedTerms> {
  const byGroup = new Map<string, CheckedTerms>();
  for (const line of text.split('\n').filter((each) => each.trim() !== '')) {
    const { group, expires, reason, ...unknown } = parseTexts(line) ?? {};
    if (!group || Object.keys(unknown).length > 0) {
      throw new InvalidInput(
        title,
        'must have lines such as {"group":"lab","expires":"2030-03-31T22:00:00Z","reason":"Thesis"}',
      );
    }
    byGroup.set(foldCase(checkText(title, group)), {
      ...(expires && { expires: checkTime(`${title}: expires`, expires) }),
      ...(reason && { reason: checkOptionalText(`${title}: reason`, reason) }),
    });
  }
  return byGroup;
}

/** Undefined unless the line is a JSON object whose values are all text. */
function parseTexts(line: string): Record<string, string> | undefined {
  try {
    const parsed = JSON.parse(line) as Record<string, string>;
    return Object.values(parsed).every((each) => typeof each === 'string') ? parsed : undefined;
  } catch {
    return undefined;
  }
}
