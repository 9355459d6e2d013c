import { type ReactNode, useState } from 'react';
import type { Listing } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { type Column, DataTable, type TableProps } from '../components/data-table.js';
import { Loaded } from '../components/loaded.js';
import { NameCell } from '../components/name-cell.js';
import { Pager } from '../components/pager.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { machineGroupPage, type MachineGroupView, REFRESH_MS } from './machine-groups.js';

const PAGE_SIZE = 10;

interface Props extends Omit<TableProps<MachineGroupView>, 'label'> {
  /** Lists only the machine groups whose rules name this group. */
  groupId?: string;
}

/** Machine groups by name, with further columns of the caller's. */
export function MachineGroupTable({ groupId, columns, ...table }: Props): ReactNode {
  const base = useOrganizationPath();
  // Not kept in the URL, where `page` belongs to the list of machines or members on the same page.
  const [page, setPage] = useState(1);
  const query = useResource<Listing<MachineGroupView>>(
    `${base}/machine-groups`,
    { group: groupId, offset: (page - 1) * PAGE_SIZE, limit: PAGE_SIZE },
    { refreshMs: REFRESH_MS },
  );
  if (page > 1 && !query.isPlaceholderData && query.data?.items.length === 0) setPage(page - 1);
  const nameColumn: Column<MachineGroupView> = {
    label: 'Machine group',
    cell: ({ id, name }) => <NameCell name={name} to={machineGroupPage(base, id)} />,
  };
  return (
    <Loaded query={query}>
      {({ items, total }) => (
        <>
          <DataTable {...table} label="Machine groups" rows={items} columns={[nameColumn, ...columns]} />
          {total > PAGE_SIZE && (
            <Pager label="Machine groups" page={page} size={PAGE_SIZE} total={total} onChange={setPage} />
          )}
        </>
      )}
    </Loaded>
  );
}
