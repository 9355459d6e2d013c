import type { GroupView } from '../api/types.js';
import type { Column } from '../components/data-table.js';
import { formatNumber } from '../components/format.js';
import { NameCell } from '../components/name-cell.js';

/** Leave out `organizationPath` to show the names without links, for a member who cannot open a group's page. */
export function groupColumns(organizationPath?: string): Column<GroupView>[] {
  return [
    {
      label: 'Group',
      cell: ({ id, displayName }) => (
        <NameCell name={displayName} to={organizationPath && `${organizationPath}/groups/${id}`} />
      ),
    },
    { label: 'POSIX name', short: true, cell: ({ posix }) => posix.name },
    { label: 'GID', short: true, cell: ({ posix }) => posix.gid },
    { label: 'Members', short: true, cell: ({ memberCount }) => formatNumber(memberCount) },
  ];
}
