import { Button, Group } from '@mantine/core';
import { IconArrowBackUp, IconTrashX } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { send } from '../api/http.js';
import type { DeletedView } from '../api/types.js';
import { notifyOfError, useChange } from '../api/use-change.js';
import type { Column } from '../components/data-table.js';
import { NameCell } from '../components/name-cell.js';
import { Page } from '../components/page.js';
import { PagedTable } from '../components/paged-table.js';
import { Section } from '../components/section.js';
import { Time } from '../components/time.js';
import { TwoTone } from '../components/two-tone.js';
import { ConfirmButton } from '../forms/confirm-button.js';
import { useOrganizationPath } from '../organizations/organization-path.js';

const KINDS = { user: { label: 'User', id: 'UID' }, group: { label: 'Group', id: 'GID' } };

const COLUMNS: Column<DeletedView>[] = [
  { label: 'Name', cell: ({ name, displayName }) => <NameCell name={name} detail={displayName} /> },
  {
    label: 'Kind',
    short: true,
    cell: ({ kind, posixId }) => (
      <TwoTone details={[`${KINDS[kind].id} ${posixId}`]}>{KINDS[kind].label}</TwoTone>
    ),
  },
  {
    label: 'Deleted',
    cell: ({ deleted, deletedBy }) => (
      <TwoTone details={[`by ${deletedBy}`]}>
        <Time at={deleted} />
      </TwoTone>
    ),
  },
  { label: 'Kept until', short: true, cell: ({ restorableUntil }) => <Time at={restorableUntil} to="day" /> },
];

export function DeletedPage(): ReactNode {
  const path = `${useOrganizationPath()}/deleted`;
  return (
    <Page
      title="Deleted"
      description="For 30 days, a user or group can come back with its POSIX identity, keys and memberships. A restored user needs a new invitation to sign in here."
    >
      <Section>
        <PagedTable
          label="Deleted users and groups"
          path={path}
          columns={COLUMNS}
          action={(record) => <RecordActions record={record} path={`${path}/${record.id}`} />}
          empty="Nothing to restore."
        />
      </Section>
    </Page>
  );
}

function RecordActions({ record: { kind, name }, path }: { record: DeletedView; path: string }): ReactNode {
  const restore = useChange(() => send('POST', `${path}/restore`), {
    done: `${KINDS[kind].label} restored`,
    onError: notifyOfError,
  });
  return (
    <Group gap={4} wrap="nowrap">
      <Button
        variant="default"
        size="xs"
        aria-label={`Restore ${name}`}
        leftSection={<IconArrowBackUp size={14} />}
        loading={restore.isPending}
        onClick={() => restore.mutate()}
      >
        Restore
      </Button>
      <ConfirmButton
        label={`Purge ${name}`}
        title={`Purge this ${kind}?`}
        icon={IconTrashX}
        look="icon"
        run={() => send('DELETE', path)}
        done={`${KINDS[kind].label} purged`}
      >
        <b>{name}</b> can then no longer be restored. The {KINDS[kind].id} stays retired, and the audit log
        keeps its records.
      </ConfirmButton>
    </Group>
  );
}
