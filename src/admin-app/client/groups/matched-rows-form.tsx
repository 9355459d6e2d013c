import { Button, NativeSelect, Text } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import type { GroupView } from '../api/types.js';
import { Copyable } from '../components/copyable.js';
import { type Column, DataTable } from '../components/data-table.js';
import { counted } from '../components/format.js';
import { NameCell } from '../components/name-cell.js';
import { Notice } from '../components/notice.js';
import { PAGE_SIZE, Pager } from '../components/pager.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { type MatchedUser, nameAndUsername } from '../users/match-users.js';
import { changeMembers, describeAdded } from './members.js';
import type { PastedRow } from './pasted-rows.js';

export interface MatchedRow extends PastedRow {
  users: MatchedUser[];
}

interface Props {
  group: GroupView;
  rows: MatchedRow[];
  /** Returns to the pasted text. */
  back: () => void;
  close: () => void;
}

/** Shows whom each pasted row matches, and adds exactly those people, by id. */
export function MatchedRowsForm({ group, rows, back, close }: Props): ReactNode {
  const base = useOrganizationPath();
  const [page, setPage] = useState(1);
  // For a row that matches several people, the id of the one whom the admin has chosen.
  const [choices, setChoices] = useState(new Map<MatchedRow, string>());
  const userOf = (row: MatchedRow): MatchedUser | undefined =>
    row.users.length === 1 ? row.users[0] : row.users.find(({ id }) => id === choices.get(row));

  const unmatched = rows.filter(({ users }) => users.length === 0);
  const ambiguous = rows.filter(({ users }) => users.length > 1);
  const listed = [...ambiguous, ...rows.filter(({ users }) => users.length === 1)];
  const newMembers = listed.flatMap((row) => userOf(row) ?? []).filter(({ isMember }) => !isMember);
  const ids = [...new Set(newMembers.map(({ id }) => id))];

  const form = useApiForm({
    initialValues: {},
    submit: () => changeMembers(base, group.id, { add: ids }),
    done: ids.length > 0 ? describeAdded : 'Nobody was added',
    onSuccess: close,
  });

  function personCell(row: MatchedRow): ReactNode {
    const [user, ...others] = row.users;
    if (others.length === 0) return <NameCell name={nameAndUsername(user!)} detail={user!.email} />;
    return (
      <NativeSelect
        aria-label={`Person meant by ${row.text}`}
        value={choices.get(row) ?? ''}
        onChange={({ target }) => setChoices(new Map(choices).set(row, target.value))}
        data={[
          { value: '', label: 'Choose a person' },
          ...row.users.map((each) => ({ value: each.id, label: nameAndUsername(each) })),
        ]}
      />
    );
  }
  const columns: Column<MatchedRow>[] = [
    { label: 'Pasted row', cell: ({ text }) => text },
    { label: 'Person', cell: personCell },
    { label: 'Result', short: true, cell: (row) => describeResult(userOf(row)) },
  ];

  return (
    <Form
      of={form}
      action={ids.length > 0 ? `Add ${counted(ids.length, 'person', 'people')}` : 'Add nobody'}
      onCancel={close}
    >
      {unmatched.length > 0 && (
        <>
          <Notice kind="warning">
            Nobody in this organization matches {counted(unmatched.length, 'row')}, which will be skipped.
            Check the spelling, and that each line names only one person.
          </Notice>
          <Copyable label="Not found" text={unmatched.map(({ text }) => text).join('\n')} />
        </>
      )}
      {ambiguous.length > 0 && (
        <Text size="sm">Where a row matches several people, choose one. Otherwise it is skipped.</Text>
      )}
      <DataTable
        label="People found"
        rows={listed.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE)}
        rowKey={(_, index) => index}
        columns={columns}
        empty="Nobody was found."
      />
      <Pager label="People found" page={page} total={listed.length} onChange={setPage} />
      <Button variant="subtle" mr="auto" autoFocus onClick={back}>
        Edit the list
      </Button>
    </Form>
  );
}

function describeResult(user: MatchedUser | undefined): string {
  if (!user) return 'Skipped';
  if (user.isMember) return 'Already a member';
  return user.active ? 'Will be added' : 'Will be added (disabled)';
}
