import { Checkbox, Textarea } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import type { GroupView } from '../api/types.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { endOf, hasPassed, lastDayBefore } from '../users/days.js';
import { matchUsers } from '../users/match-users.js';
import { type MatchedRow, MatchedRowsForm } from './matched-rows-form.js';
import { type PastedRow, readPastedRows, withOwnEnd } from './pasted-rows.js';

/** Takes a pasted list of people, and shows whom each row matches before anybody is added. */
export function PasteMembersForm({ group, close }: { group: GroupView; close: () => void }): ReactNode {
  const base = useOrganizationPath();
  const [matched, setMatched] = useState<MatchedRow[]>();
  const [chosenUseOfDates, setUseOfDates] = useState<boolean>();
  const usesDates = (text: string): boolean => chosenUseOfDates ?? !datesIn(text).every(isOfEarlierYear);
  const rowsIn = (text: string): PastedRow[] =>
    usesDates(text) ? readPastedRows(text).map(withOwnEnd) : readPastedRows(text);

  async function match(text: string): Promise<MatchedRow[]> {
    const rows = rowsIn(text);
    const lines = rows.map(({ cells }) => cells.join('\t'));
    const users = await matchUsers(base, lines, group.id);
    return rows.map((row, index) => ({ ...row, users: users[index]! }));
  }

  const form = useApiForm({
    initialValues: { rows: '' },
    validate: { rows: (text) => findProblem(rowsIn(text)) },
    submit: ({ rows }) => match(rows),
    onSuccess: setMatched,
  });
  if (matched) {
    return <MatchedRowsForm group={group} rows={matched} back={() => setMatched(undefined)} close={close} />;
  }
  return (
    <Form of={form} action="Find people" onCancel={close}>
      <Textarea
        label="People"
        description="One person on each line: a username, an email address, a full name or a row of a spreadsheet. A line may end with a last day and a reason. You will see who was found before anybody is added."
        placeholder={'ada@example.org\ncbabbage, 2031-06-30, Tutor\nBrontë, Zoë'}
        rows={8}
        spellCheck={false}
        autoCapitalize="none"
        data-autofocus
        {...form.field('rows')}
      />
      {datesIn(form.values.rows).length > 0 && (
        <Checkbox
          label="The dates in this list are last days"
          description="What follows a date is the reason."
          radius="sm"
          checked={usesDates(form.values.rows)}
          onChange={({ target }) => setUseOfDates(target.checked)}
        />
      )}
    </Form>
  );
}

function datesIn(text: string): string[] {
  return readPastedRows(text).flatMap((row) => withOwnEnd(row).lastDay ?? []);
}

/** A list with only such dates more likely holds birthdays or starting dates than last days. */
function isOfEarlierYear(date: string): boolean {
  return Number(/\d{4}/.exec(date)?.[0]) < new Date().getFullYear();
}

function findProblem(rows: PastedRow[]): string | null {
  if (rows.length === 0) return 'Enter at least one person.';
  for (const { text, lastDay } of rows) {
    if (lastDay === undefined) continue;
    const end = endOf(lastDay)?.toISOString();
    // The comparison refuses a day such as 30 February, which JavaScript would move into March.
    if (!end || lastDayBefore(end) !== lastDay)
      return `Write the last day like 2031-06-30 in this line: ${text}`;
    if (hasPassed(end)) return `The last day is over in this line: ${text}`;
  }
  return null;
}
