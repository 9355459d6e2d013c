import { Textarea } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import type { GroupView } from '../api/types.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { matchUsers } from '../users/match-users.js';
import { type MatchedRow, MatchedRowsForm } from './matched-rows-form.js';
import { readPastedRows } from './pasted-rows.js';

/** Takes a pasted list of people, and shows whom each row matches before anybody is added. */
export function PasteMembersForm({ group, close }: { group: GroupView; close: () => void }): ReactNode {
  const base = useOrganizationPath();
  const [matched, setMatched] = useState<MatchedRow[]>();

  async function match(text: string): Promise<MatchedRow[]> {
    const rows = readPastedRows(text);
    const lines = rows.map(({ cells }) => cells.join('\t'));
    const users = await matchUsers(base, lines, group.id);
    return rows.map((row, index) => ({ ...row, users: users[index]! }));
  }

  const form = useApiForm({
    initialValues: { rows: '' },
    validate: { rows: (text) => (readPastedRows(text).length > 0 ? null : 'Enter at least one person.') },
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
        description="One person on each line: a username, an email address, a full name or a row of a spreadsheet. You will see who was found before anybody is added."
        placeholder={'ada@example.org\ncbabbage\nBrontë, Zoë'}
        rows={8}
        spellCheck={false}
        autoCapitalize="none"
        data-autofocus
        {...form.field('rows')}
      />
    </Form>
  );
}
