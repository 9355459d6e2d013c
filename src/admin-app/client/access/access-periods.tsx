import { Group } from '@mantine/core';
import type { UseQueryResult } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import type { AccessPeriodView } from '../../../machines/history/access-history.dto.js';
import type { Listing } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { CsvButton } from '../audit/csv-button.js';
import { type Column, DataTable } from '../components/data-table.js';
import { Loaded } from '../components/loaded.js';
import { NameCell } from '../components/name-cell.js';
import { Pager } from '../components/pager.js';
import { Section } from '../components/section.js';
import { Time } from '../components/time.js';
import { WithDetails } from '../components/with-details.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { GRANT_COLUMNS } from './grant-columns.js';

const PAGE_SIZE = 10;
const LABEL = 'Access over time';

function timeCell(at: string | null, actor: string | null, otherwise: string): ReactNode {
  if (!at) return otherwise;
  return (
    <WithDetails details={[`by ${actor}`]}>
      <Time at={at} to="second" />
    </WithDetails>
  );
}

const COLUMNS: Column<AccessPeriodView>[] = [
  {
    label: 'Machine group',
    cell: ({ machineGroup, userName, posixUsername, uid }) => (
      <NameCell name={machineGroup.name} detail={`${userName} as ${posixUsername}, UID ${uid}`} />
    ),
  },
  { label: 'From', cell: ({ from, startedBy }) => timeCell(from, startedBy, 'Before the records began') },
  { label: 'Until', cell: ({ until, endedBy }) => timeCell(until, endedBy, 'Now') },
  ...GRANT_COLUMNS,
];

interface PeriodList {
  query: UseQueryResult<Listing<AccessPeriodView>>;
  table: ReactNode;
}

function usePeriodList(user: string): PeriodList {
  // Not kept in the URL, where `page` belongs to another list on the same page.
  const [page, setPage] = useState(1);
  const path = `${useOrganizationPath()}/access/periods`;
  const query = useResource<Listing<AccessPeriodView>>(path, {
    user,
    offset: (page - 1) * PAGE_SIZE,
    limit: PAGE_SIZE,
  });
  const table = (
    <Loaded query={query}>
      {({ items, total }) => (
        <>
          <DataTable
            label={LABEL}
            rows={items}
            columns={COLUMNS}
            rowKey={(_, index) => index}
            empty="The records show no access to any machine group."
          />
          <Pager label={LABEL} page={page} size={PAGE_SIZE} total={total} onChange={setPage} />
          <Group justify="end">
            <CsvButton path={path} filters={{ user }} fileName="access-over-time" />
          </Group>
        </>
      )}
    </Loaded>
  );
  return { query, table };
}

/** `user` is an id, or a name or UID that someone has had. */
export function AccessPeriods({ user }: { user: string }): ReactNode {
  return usePeriodList(user).table;
}

/** For a user's page. It is left out for someone who has never had access to a machine group. */
export function UserAccessOverTime({ user }: { user: { id: string } }): ReactNode {
  const { query, table } = usePeriodList(user.id);
  if (query.isPending || query.data?.total === 0) return null;
  return (
    <Section title={LABEL} description="Where they could log in, latest first.">
      {table}
    </Section>
  );
}
