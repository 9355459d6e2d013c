import { Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { UserMachineGroupView } from '../../../machines/groups/machine-group.dto.js';
import type { UserView } from '../api/types.js';
import { Copyable } from '../components/copyable.js';
import { type Column, DataTable } from '../components/data-table.js';
import { formatNumber } from '../components/format.js';
import { NameCell } from '../components/name-cell.js';
import { Notice } from '../components/notice.js';
import { formatEndDate } from '../users/days.js';

const namesOf = (groups: { displayName: string }[]): string =>
  groups.map(({ displayName }) => displayName).join(', ');

function describeHosts({ hostnames, machineCount }: UserMachineGroupView): string {
  const more = machineCount - hostnames.length;
  return (hostnames.join(', ') || 'None yet') + (more > 0 ? ` and ${formatNumber(more)} more` : '');
}

const COLUMNS: Column<UserMachineGroupView>[] = [
  {
    label: 'Machines',
    cell: ({ name, through }) => <NameCell name={name} detail={`Through ${namesOf(through)}`} />,
  },
  { label: 'Host names', cell: describeHosts },
  { label: 'Until', short: true, cell: ({ until }) => (until ? formatEndDate(until) : 'No end') },
  {
    label: 'Sudo',
    cell: ({ sudo, sudoGroups }) => sudo.length > 0 && `Through ${namesOf(sudoGroups)}`,
    needed: ({ sudo }) => sudo.length > 0,
  },
];

export function OwnMachines({
  user,
  machineGroups,
}: {
  user: UserView;
  machineGroups: UserMachineGroupView[];
}): ReactNode {
  if (machineGroups.length === 0) {
    return (
      <Text size="sm" c="dimmed">
        No machines are listed for you. Clusters that read the directory by themselves do not appear here.
      </Text>
    );
  }
  const [host] = machineGroups.flatMap(({ hostnames }) => hostnames);
  return (
    <>
      <DataTable label="Your machines" rows={machineGroups} columns={COLUMNS} empty="" />
      {host && <Copyable label="Example command" text={`ssh ${user.posix.username}@${host}`} wrap />}
      {user.sshKeys.length === 0 && <Notice kind="info">Add an SSH key below before you connect.</Notice>}
    </>
  );
}
