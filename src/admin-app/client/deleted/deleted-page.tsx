import { Group } from '@mantine/core';
import { IconTrashX } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { send } from '../api/http.js';
import type { DeletedView } from '../api/types.js';
import type { Column } from '../components/data-table.js';
import { counted } from '../components/format.js';
import { NameCell } from '../components/name-cell.js';
import { Page } from '../components/page.js';
import { PagedTable } from '../components/paged-table.js';
import { Section } from '../components/section.js';
import { SelectionBar } from '../components/selection-bar.js';
import { Time } from '../components/time.js';
import { WithDetails } from '../components/with-details.js';
import { type Selection, useSelection } from '../components/use-selection.js';
import { useUrlParameter } from '../components/use-url-parameter.js';
import { ConfirmButton } from '../forms/confirm-button.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { RestoreButton } from './restore-button.js';

const KINDS = { user: { label: 'User', id: 'UID' }, group: { label: 'Group', id: 'GID' } };

const COLUMNS: Column<DeletedView>[] = [
  { label: 'Name', cell: ({ name, displayName }) => <NameCell name={name} detail={displayName} /> },
  {
    label: 'Kind',
    short: true,
    cell: ({ kind, posixId, credentialsLost }) => (
      <WithDetails
        details={[
          `${KINDS[kind].id} ${posixId}`,
          ...(credentialsLost ? ['Password and second factor not kept'] : []),
        ]}
      >
        {KINDS[kind].label}
      </WithDetails>
    ),
  },
  {
    label: 'Deleted',
    cell: ({ deleted, deletedBy }) => (
      <WithDetails details={[`by ${deletedBy}`]}>
        <Time at={deleted} />
      </WithDetails>
    ),
  },
  { label: 'Kept until', short: true, cell: ({ restorableUntil }) => <Time at={restorableUntil} to="day" /> },
];

export function DeletedPage(): ReactNode {
  const path = `${useOrganizationPath()}/deleted`;
  const selection = useSelection(useUrlParameter('search')[0]);
  return (
    <Page
      title="Deleted"
      description="You can restore a user or group for 30 days, with its IDs and memberships. A user also gets back their SSH keys, password, second factor and linked accounts, but not their API keys."
    >
      <Section>
        <PagedTable
          label="Deleted users and groups"
          path={path}
          columns={COLUMNS}
          action={(record) => <RecordActions record={record} selection={selection} />}
          selectable={{ selection, name: ({ name }) => name }}
          footer={() => (
            <SelectionBar selection={selection}>
              <RestoreButton
                ids={selection.ids}
                name={counted(selection.ids.length, 'record')}
                onRestored={selection.clear}
              />
            </SelectionBar>
          )}
          empty="Nothing to restore."
        />
      </Section>
    </Page>
  );
}

function RecordActions({
  record: { id, kind, name },
  selection,
}: {
  record: DeletedView;
  selection: Selection;
}): ReactNode {
  const path = `${useOrganizationPath()}/deleted/${id}`;
  const deselect = (): void => selection.set([id], false);
  return (
    <Group gap={4} wrap="nowrap">
      <RestoreButton ids={[id]} name={name} onRestored={deselect} />
      <ConfirmButton
        label={`Purge ${name}`}
        title={`Purge this ${kind}?`}
        icon={IconTrashX}
        look="icon"
        run={() => send('DELETE', path)}
        done={`${KINDS[kind].label} purged`}
        onSuccess={deselect}
      >
        <b>{name}</b> can then no longer be restored. The {KINDS[kind].id} is not handed out again, and the
        audit log keeps its records.
      </ConfirmButton>
    </Group>
  );
}
