import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { DataTable, type TableProps } from './data-table.js';
import { Loaded } from './loaded.js';

/** A table for a short list, which the server sends in one answer. */
export function LoadedTable<Row>({
  query,
  ...table
}: TableProps<Row> & { query: UseQueryResult<Row[]> }): ReactNode {
  return <Loaded query={query}>{(rows) => <DataTable {...table} rows={rows} />}</Loaded>;
}
