import { Badge } from '@mantine/core';
import { IconLock } from '@tabler/icons-react';
import { type ReactNode, useEffect, useState } from 'react';
import type { LockOutView, MachineConfirmationView } from '../../../machines/lock-out/lock-out.dto.js';
import { ApiError, send } from '../api/http.js';
import { queryClient } from '../api/query-client.js';
import type { UserView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { type Column, DataTable } from '../components/data-table.js';
import { counted, formatNumber } from '../components/format.js';
import { Loaded } from '../components/loaded.js';
import { NameCell } from '../components/name-cell.js';
import { Notice } from '../components/notice.js';
import { Pager } from '../components/pager.js';
import { Section } from '../components/section.js';
import { formatTime, Time } from '../components/time.js';
import { ConfirmButton } from '../forms/confirm-button.js';
import { useHasMachineGroups } from './machine-groups.js';
import { useUserAccess } from './user-machines.js';

const PAGE_SIZE = 10;
/** Someone who has just locked a user out is watching the machines confirm. */
const REFRESH_MS = 1000;

interface Props {
  user: UserView;
  /** The user's path in the API. */
  path: string;
}

/** It shows no preview, which would have to wait for a running import. A lock-out concerns only this one user. */
export function LockOutButton({ user, path, warning }: Props & { warning: ReactNode }): ReactNode {
  const isLockedOut = useUserAccess(user).data?.lockedOut;
  if (!useHasMachineGroups() || isLockedOut) return null;
  return (
    <ConfirmButton
      label="Lock out"
      action="Lock out"
      title="Lock this user out?"
      icon={IconLock}
      run={() => send('POST', `${path}/lock-out`)}
      done="User locked out"
    >
      <b>{user.userName}</b> is disabled, and every enrolled machine ends their sessions and jobs.{' '}
      <b>Their processes are ended for good, and unsaved work is lost.</b> You can enable the user again
      later.{warning}
    </ConfirmButton>
  );
}

const COLUMNS: Column<MachineConfirmationView>[] = [
  {
    label: 'Machine',
    cell: ({ hostname, machineGroupName }) => <NameCell name={hostname} detail={machineGroupName} />,
  },
  {
    label: 'Processes ended',
    short: true,
    cell: ({ confirmedAt }) =>
      confirmedAt ? (
        <Time at={String(confirmedAt)} to="second" />
      ) : (
        <Badge color="yellow">Not confirmed</Badge>
      ),
  },
  { label: 'Last seen', short: true, cell: ({ lastSeenAt }) => <Time at={String(lastSeenAt)} /> },
];

/** Shown on the page of a user who is locked out. */
export function LockOutStatus({ user, path }: Props): ReactNode {
  return useUserAccess(user).data?.lockedOut && <Confirmations path={`${path}/lock-out`} />;
}

function Confirmations({ path }: { path: string }): ReactNode {
  const [page, setPage] = useState(1);
  const query = useResource<LockOutView>(
    path,
    { offset: (page - 1) * PAGE_SIZE, limit: PAGE_SIZE },
    { refreshMs: REFRESH_MS },
  );
  // Another admin has enabled the user, so the rest of the page is out of date too.
  const isLifted = query.error instanceof ApiError && query.error.status === 404;
  useEffect(() => {
    if (isLifted) void queryClient.invalidateQueries();
  }, [isLifted]);
  return (
    <Loaded query={query}>
      {({ lockedAt, lockedBy, machines, total, confirmed }) => (
        <Section
          title="Locked out"
          description={`By ${lockedBy}, on ${formatTime(String(lockedAt), 'second')}. Enabling the user lifts the lock-out.`}
        >
          {total > 0 && (
            <Notice kind={confirmed < total ? 'warning' : 'success'}>
              {formatNumber(confirmed)} of {counted(total, 'machine')} confirmed that this user's processes
              are ended.
              {confirmed < total &&
                ' The others are listed first. A machine that is offline ends them when it returns.'}
            </Notice>
          )}
          <DataTable
            label="Confirmations"
            rows={machines}
            columns={COLUMNS}
            empty="No machine is enrolled."
          />
          {total > PAGE_SIZE && (
            <Pager label="Confirmations" page={page} size={PAGE_SIZE} total={total} onChange={setPage} />
          )}
        </Section>
      )}
    </Loaded>
  );
}
