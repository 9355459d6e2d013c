import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { UserAccessView, UserMachineGroupView } from '../../../machines/groups/machine-group.dto.js';
import type { UserView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { type Column, DataTable } from '../components/data-table.js';
import { Loaded } from '../components/loaded.js';
import { NameCell } from '../components/name-cell.js';
import { Section } from '../components/section.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { formatEndDate } from '../users/days.js';
import { describeSudoRight, machineGroupPage, namedGroup, useHasMachineGroups } from './machine-groups.js';
import { Sentences } from './sentences.js';

export function useUserAccess(user: UserView): UseQueryResult<UserAccessView> {
  return useResource(`${useOrganizationPath()}/users/${user.id}/machine-groups`);
}

function describeSudo({ sudo, sudoGroups }: UserMachineGroupView): string[] {
  if (sudo.length === 0) return ['None'];
  return sudo.map(
    (rule) => `May ${describeSudoRight(rule)}, through ${namedGroup(rule.group, sudoGroups).displayName}.`,
  );
}

export function UserMachines({ user }: { user: UserView }): ReactNode {
  const base = useOrganizationPath();
  const access = useUserAccess(user);
  if (!useHasMachineGroups()) return null;
  const columns: Column<UserMachineGroupView>[] = [
    {
      label: 'Machine group',
      cell: ({ id, name }) => <NameCell name={name} to={machineGroupPage(base, id)} />,
    },
    {
      label: 'Login through',
      cell: ({ through }) => through.map(({ displayName }) => displayName).join(', '),
    },
    {
      label: 'Until',
      short: true,
      needed: ({ until }) => until !== null,
      cell: ({ until }) => (until ? formatEndDate(until) : 'No end'),
    },
    { label: 'Sudo', cell: (machineGroup) => <Sentences of={describeSudo(machineGroup)} /> },
  ];
  return (
    <Section
      title="Machines"
      description="Where this user may log in and use sudo, and through which groups."
    >
      <Loaded query={access}>
        {({ machineGroups }) => (
          <DataTable
            label="Machine groups"
            rows={machineGroups}
            columns={columns}
            empty={
              user.active ? 'No machine group admits this user.' : 'No machine group admits a disabled user.'
            }
          />
        )}
      </Loaded>
    </Section>
  );
}
