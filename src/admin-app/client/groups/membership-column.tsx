import { Group, Text } from '@mantine/core';
import { IconPencil } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { MembershipView } from '../api/types.js';
import type { Column } from '../components/data-table.js';
import { DialogButton } from '../components/dialog-button.js';
import { EndDate } from '../users/end-date.js';
import { EditMembershipForm } from './membership-forms.js';

interface Sides {
  group: { id: string; displayName: string };
  user: { id: string; userName: string };
}

/** Shows the end and the reason, if any row has one. With `sidesOf`, they can also be edited. */
export function membershipColumn<Row extends { membership: MembershipView }>(
  sidesOf?: (row: Row) => Sides,
): Column<Row> {
  return {
    label: 'Membership',
    needed: ({ membership }) => membership.expires !== null || membership.reason !== null,
    cell: (row) => {
      const { expires, reason } = row.membership;
      return (
        <Group gap={4} wrap="nowrap">
          <div>
            {expires ? (
              <>
                Until <EndDate expires={expires} />
              </>
            ) : (
              'No end'
            )}
            {reason && (
              <Text size="xs" c="dimmed" style={{ overflowWrap: 'anywhere' }}>
                {reason}
              </Text>
            )}
          </div>
          {sidesOf && <EditButton {...sidesOf(row)} stored={row.membership} />}
        </Group>
      );
    },
  };
}

function EditButton({ group, user, stored }: Sides & { stored: MembershipView }): ReactNode {
  const label = `Change ${user.userName}’s membership of ${group.displayName}`;
  return (
    <DialogButton label={label} icon={IconPencil} look="icon">
      {(close) => <EditMembershipForm groupId={group.id} userIds={[user.id]} stored={stored} close={close} />}
    </DialogButton>
  );
}
