import { Group, Stack } from '@mantine/core';
import { type ReactNode, useEffect } from 'react';
import { useSearchParams } from 'react-router';
import type { Listing } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { DataTable, type TableProps } from './data-table.js';
import { Loaded } from './loaded.js';
import { PAGE_SIZE, Pager } from './pager.js';
import { SearchInput } from './search-input.js';
import { useUrlParameter } from './use-url-parameter.js';

interface Props<Row> extends TableProps<Row> {
  path: string;
  /** URL parameters that narrow the list, in place of the search box. `controls` sets them. */
  filters?: string[];
  controls?: ReactNode;
}

/** A list that the server searches and pages. */
export function PagedTable<Row>({ path, filters, controls, ...table }: Props<Row>): ReactNode {
  const [url] = useSearchParams();
  const [pageText, setPage] = useUrlParameter('page');
  const page = /^[1-9]\d{0,6}$/.test(pageText) ? Number(pageText) : 1;
  const narrowing = Object.fromEntries((filters ?? ['search']).map((name) => [name, url.get(name)?.trim()]));
  const query = useResource<Listing<Row>>(path, {
    ...narrowing,
    offset: (page - 1) * PAGE_SIZE,
    limit: PAGE_SIZE,
  });

  // An old link, or a deletion, can leave the page past the end.
  const settled = query.isPlaceholderData ? undefined : query.data;
  const lastPage = settled ? Math.max(1, Math.ceil(settled.total / PAGE_SIZE)) : page;
  useEffect(() => {
    if (page > lastPage) setPage(String(lastPage));
  }, [page, lastPage, setPage]);

  const searchLabel = `Search ${table.label.toLowerCase()}`;
  const empty = Object.values(narrowing).some(Boolean) ? 'Nothing matches.' : table.empty;
  return (
    <Stack gap="sm" aria-busy={query.isPlaceholderData}>
      <Group gap="sm" align="end">
        {!filters && <SearchInput parameter="search" aria-label={searchLabel} placeholder={searchLabel} />}
        {controls}
      </Group>
      <Loaded query={query}>
        {({ items, total }) => (
          <>
            <DataTable {...table} rows={items} empty={empty} />
            <Pager label={table.label} page={page} total={total} onChange={(next) => setPage(String(next))} />
          </>
        )}
      </Loaded>
    </Stack>
  );
}
