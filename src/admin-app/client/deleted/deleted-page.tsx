import { Button, Group } from '@mantine/core';
import { IconArrowBackUp, IconTrashX } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { send } from '../api/http.js';
import type { DeletedView } from '../api/types.js';
import { notifyOfError, useChange } from '../api/use-change.js';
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
import { restore } from './restore.js';

const KINDS = { user: { label: 'User', id: 'UID' }, group: { label: 'Group', id: 'GID' } };

const COLUMNS: Column<DeletedView>[] = [
  { label: 'Name', cell: ({ name, displayName }) => <NameCell name={name} detail={displayName} /> },
  {
    label: 'Kind',
    short: true,
    cell: ({ kind, posixId }) => (
      <WithDetails details={[`${KINDS[kind].id} ${posixId}`]}>{KINDS[kind].label}</WithDetails>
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
      description="For 30 days they can come back, with their IDs, keys and memberships, but not their passwords."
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
                selection={selection}
              />
            </SelectionBar>
          )}
          empty="Nothing to restore."
        />
      </Section>
    </Page>
  );
}

interface RestoreProps {
  ids: string[];
  /** What they are called together. */
  name: string;
  selection: Selection;
}

function RestoreButton({ ids, name, selection }: RestoreProps): ReactNode {
  const base = useOrganizationPath();
  const restoring = useChange(() => restore(base, ids), {
    done: `Restored ${name}`,
    onSuccess: () => selection.set(ids, false),
    onError: notifyOfError,
  });
  return (
    <Button
      variant="default"
      size="xs"
      aria-label={`Restore ${name}`}
      leftSection={<IconArrowBackUp size={14} />}
      loading={restoring.isPending}
      onClick={() => restoring.mutate()}
    >
      Restore
    </Button>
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
  return (
    <Group gap={4} wrap="nowrap">
      <RestoreButton ids={[id]} name={name} selection={selection} />
      <ConfirmButton
        label={`Purge ${name}`}
        title={`Purge this ${kind}?`}
        icon={IconTrashX}
        look="icon"
        run={() => send('DELETE', path)}
        done={`${KINDS[kind].label} purged`}
        onSuccess={() => selection.set([id], false)}
      >
        <b>{name}</b> can then no longer be restored. The {KINDS[kind].id} stays retired, and the audit log
        keeps its records.
      </ConfirmButton>
    </Group>
  );
}
