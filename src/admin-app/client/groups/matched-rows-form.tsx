import { Button, Checkbox, NativeSelect, Text } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import type { GroupView, MembersBody } from '../api/types.js';
import { Copyable } from '../components/copyable.js';
import { type Column, DataTable } from '../components/data-table.js';
import { counted } from '../components/format.js';
import { NameCell } from '../components/name-cell.js';
import { Notice } from '../components/notice.js';
import { PAGE_SIZE, Pager } from '../components/pager.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { expiresOn } from '../users/days.js';
import { EndDate } from '../users/end-date.js';
import { type MatchedUser, nameAndUsername } from '../users/match-users.js';
import { changeMembers, describeAdded } from './members.js';
import { MembershipFields } from './membership-fields.js';
import { givenTerms, MEMBERSHIP_CHECKS, membershipValues } from './membership-values.js';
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
  // If several rows mean one person, the first of them counts.
  const rowsByUser = new Map<string, MatchedRow>();
  for (const row of rows) {
    const user = userOf(row);
    if (user && !rowsByUser.has(user.id)) rowsByUser.set(user.id, row);
  }
  const newCount = [...rowsByUser.values()].filter((row) => !userOf(row)!.isMember).length;
  const memberCount = rowsByUser.size - newCount;

  function peopleToAdd(includeMembers: boolean): MembersBody {
    const chosen = [...rowsByUser].filter(([, row]) => includeMembers || !userOf(row)!.isMember);
    const addEach = chosen.flatMap(([user, { lastDay, reason }]) =>
      lastDay ? { user, expires: expiresOn(lastDay), reason } : [],
    );
    const add = chosen.flatMap(([user, { lastDay }]) => (lastDay ? [] : user));
    return addEach.length > 0 ? { add, addEach } : { add };
  }

  const form = useApiForm({
    initialValues: { ...membershipValues(), includeMembers: false },
    validate: MEMBERSHIP_CHECKS,
    submit: (values) =>
      changeMembers(base, group.id, { ...peopleToAdd(values.includeMembers), ...givenTerms(values) }),
    done: (changed) => (newCount > 0 || changed.updated ? describeAdded(changed) : 'Nobody was added'),
    onSuccess: close,
  });
  const { ends, reason, includeMembers } = form.values;
  const hasOwnEnds = rows.some(({ lastDay }) => lastDay);
  const canChangeMembers = memberCount > 0 && (hasOwnEnds || ends !== 'never' || reason !== '');
  const otherAction = canChangeMembers && includeMembers ? 'Save' : 'Add nobody';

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
    {
      label: 'Own last day',
      needed: ({ lastDay }) => lastDay !== undefined,
      cell: (row) => row.lastDay && <OwnEnd {...row} />,
    },
    { label: 'Result', short: true, cell: (row) => describeResult(userOf(row)) },
  ];

  return (
    <Form
      of={form}
      action={newCount > 0 ? `Add ${counted(newCount, 'person', 'people')}` : otherAction}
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
      {hasOwnEnds && <Text size="sm">For the rows that have no last day or reason of their own:</Text>}
      <MembershipFields of={form} />
      {canChangeMembers && (
        <Checkbox
          label={`Also give the end and the reason to the ${counted(memberCount, 'person who is', 'people who are')} in the group already`}
          radius="sm"
          {...form.field('includeMembers', { type: 'checkbox' })}
        />
      )}
      <Button variant="subtle" mr="auto" autoFocus onClick={back}>
        Edit the list
      </Button>
    </Form>
  );
}

function OwnEnd({ lastDay, reason }: PastedRow): ReactNode {
  return (
    <>
      <EndDate expires={expiresOn(lastDay!)!} />
      {reason && `: ${reason}`}
    </>
  );
}

function describeResult(user: MatchedUser | undefined): string {
  if (!user) return 'Skipped';
  if (user.isMember) return 'Already a member';
  return user.active ? 'Will be added' : 'Will be added (disabled)';
}
