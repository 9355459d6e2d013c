import { Badge, Group } from '@mantine/core';
import type { ReactNode } from 'react';
import type { UserView } from '../api/types.js';
import type { Column } from '../components/data-table.js';
import { NameCell } from '../components/name-cell.js';
import { EndDate } from './end-date.js';

export const INVITATION_LABELS: Record<UserView['invitation'], string> = {
  none: 'Not invited',
  pending: 'Pending',
  expired: 'Expired',
  accepted: 'Accepted',
};

export function UserBadges({ user }: { user: UserView }): ReactNode {
  return (
    <Group gap={6} wrap="nowrap">
      <Badge color={user.active ? 'green' : 'gray'}>{user.active ? 'Active' : 'Disabled'}</Badge>
      {user.role === 'admin' && <Badge>Admin</Badge>}
    </Group>
  );
}

export function userColumns(organizationPath: string): Column<UserView>[] {
  return [
    {
      label: 'User',
      cell: (user) => (
        <NameCell
          name={user.userName}
          detail={user.displayName}
          to={`${organizationPath}/users/${user.id}`}
        />
      ),
    },
    { label: 'POSIX name', short: true, minor: true, cell: ({ posix }) => posix.username },
    { label: 'UID', short: true, minor: true, cell: ({ posix }) => posix.uid },
    { label: 'SSH keys', short: true, cell: ({ sshKeys }) => sshKeys.length },
    {
      label: 'Invitation',
      short: true,
      needed: ({ invitation }) => invitation !== 'none',
      cell: ({ invitation }) => INVITATION_LABELS[invitation],
    },
    {
      label: 'End date',
      short: true,
      needed: ({ expires }) => expires !== null,
      cell: ({ expires }) => expires && <EndDate expires={expires} />,
    },
    { label: 'Status', short: true, cell: (user) => <UserBadges user={user} /> },
  ];
}
