import { Group, Stack } from '@mantine/core';
import { type ReactNode, useEffect } from 'react';
import type { Parameters } from '../api/http.js';
import type { Listing } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { DataTable, type TableProps } from './data-table.js';
import { Loaded } from './loaded.js';
import { PAGE_SIZE, Pager } from './pager.js';
import { SearchInput } from './search-input.js';
import { useUrlParameter } from './use-url-parameter.js';

interface Props<Row> extends TableProps<Row> {
  path: string;
  /** Query parameters that narrow the list, in addition to the search. */
  filters?: Parameters;
  sort?: string;
  searchable?: boolean;
  /** Reads the list again at this interval. */
  refreshMs?: number;
  controls?: ReactNode;
  footer?: (total: number) => ReactNode;
}

/** A list that the server searches and pages. */
export function PagedTable<Row>(props: Props<Row>): ReactNode {
  const { path, filters, sort, searchable = true, refreshMs, controls, footer, ...table } = props;
  const [search] = useUrlParameter('search');
  const [pageText, setPage] = useUrlParameter('page');
  const page = /^[1-9]\d{0,6}$/.test(pageText) ? Number(pageText) : 1;
  const allFilters = { search: searchable && search.trim(), ...filters };
  const query = useResource<Listing<Row>>(
    path,
    {
      ...allFilters,
      sort,
      offset: (page - 1) * PAGE_SIZE,
      limit: PAGE_SIZE,
    },
    { refreshMs },
  );

  // An old link, or a deletion, can leave the page past the end.
  const current = query.isPlaceholderData ? undefined : query.data;
  const lastPage = current ? Math.max(1, Math.ceil(current.total / PAGE_SIZE)) : page;
  useEffect(() => {
    if (page > lastPage) setPage(String(lastPage));
  }, [page, lastPage, setPage]);

  const searchLabel = `Search ${table.label.toLowerCase()}`;
  const empty = Object.values(allFilters).some(Boolean) ? 'Nothing matches.' : table.empty;
  return (
    <Stack gap="sm" aria-busy={query.isPlaceholderData}>
      <Group gap="sm" align="end">
        {searchable && <SearchInput parameter="search" aria-label={searchLabel} placeholder={searchLabel} />}
        {controls}
      </Group>
      <Loaded query={query}>
        {({ items, total }) => (
          <>
            <DataTable {...table} rows={items} empty={empty} />
            <Pager label={table.label} page={page} total={total} onChange={(next) => setPage(String(next))} />
            {footer?.(total)}
          </>
        )}
      </Loaded>
    </Stack>
  );
}
