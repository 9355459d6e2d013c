import { Table, Text, VisuallyHidden } from '@mantine/core';
import type { ReactNode } from 'react';

export interface Column<Row> {
  label: string;
  cell: (row: Row) => ReactNode;
  /** Short values, which are kept on one line. */
  short?: boolean;
}

export interface TableProps<Row> {
  label: string;
  columns: Column<Row>[];
  /** Unless given, a row's `id`. */
  rowKey?: (row: Row, index: number) => string | number;
  action?: (row: Row) => ReactNode;
  /** Shown in place of a table without rows. */
  empty: ReactNode;
}

export function DataTable<Row>({
  label,
  rows,
  columns,
  rowKey = (row) => (row as { id: string }).id,
  action,
  empty,
}: TableProps<Row> & { rows: Row[] }): ReactNode {
  if (rows.length === 0) {
    return (
      <Text c="dimmed" size="sm" ta="center" py="lg" role="status">
        {empty}
      </Text>
    );
  }
  return (
    <Table className="data-table" aria-label={label} verticalSpacing="xs">
      <Table.Thead>
        <Table.Tr>
          {columns.map((column) => (
            <Table.Th key={column.label}>{column.label}</Table.Th>
          ))}
          {action && (
            <Table.Th>
              <VisuallyHidden>Actions</VisuallyHidden>
            </Table.Th>
          )}
        </Table.Tr>
      </Table.Thead>
      <Table.Tbody>
        {rows.map((row, index) => (
          <Table.Tr key={rowKey(row, index)}>
            {columns.map((column) => (
              <Table.Td key={column.label} data-label={column.label} data-short={column.short}>
                {column.cell(row)}
              </Table.Td>
            ))}
            {action && <Table.Td data-action>{action(row)}</Table.Td>}
          </Table.Tr>
        ))}
      </Table.Tbody>
    </Table>
  );
}
