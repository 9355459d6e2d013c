import { Checkbox, Table, Text, VisuallyHidden } from '@mantine/core';
import type { MouseEvent, ReactNode } from 'react';
import type { Selection } from './use-selection.js';

export interface Column<Row> {
  label: string;
  cell: (row: Row) => ReactNode;
  /** Short values, which are kept on one line. */
  short?: boolean;
  /** Hidden on a small laptop, if the table has many columns. */
  minor?: boolean;
  /** The column is shown only if this is true for at least one row. */
  needed?: (row: Row) => boolean;
}

export interface TableProps<Row> {
  label: string;
  columns: Column<Row>[];
  /** Defaults to the row's `id`. */
  rowKey?: (row: Row, index: number) => string | number;
  action?: (row: Row) => ReactNode;
  /** Gives each row a checkbox, which is labelled with the row's name. */
  selectable?: { selection: Selection; name: (row: Row) => string };
  /** Shown in place of a table without rows. */
  empty: ReactNode;
}

export function DataTable<Row>({
  label,
  rows,
  columns: allColumns,
  rowKey = (row) => (row as { id: string }).id,
  action,
  selectable,
  empty,
}: TableProps<Row> & { rows: Row[] }): ReactNode {
  if (rows.length === 0) {
    return (
      <Text c="dimmed" size="sm" ta="center" py="lg" role="status">
        {empty}
      </Text>
    );
  }
  const columns = allColumns.filter(({ needed }) => !needed || rows.some(needed));
  const keys = rows.map((row, index) => String(rowKey(row, index)));
  return (
    // A wide table scrolls. If it has no controls, the keyboard needs another way to reach it.
    <div tabIndex={action || selectable ? undefined : 0}>
      <Table className="data-table" aria-label={label} verticalSpacing="xs">
        <Table.Thead>
          <Table.Tr>
            {selectable && (
              <Table.Th data-select>
                <SelectionCheckbox label="Select this page" ids={keys} selection={selectable.selection} />
              </Table.Th>
            )}
            {columns.map((column) => (
              <Table.Th key={column.label} data-minor={column.minor}>
                {column.label}
              </Table.Th>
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
            <Table.Tr key={keys[index]}>
              {selectable && (
                <Table.Td data-select>
                  <SelectionCheckbox
                    label={`Select ${selectable.name(row)}`}
                    ids={[keys[index]!]}
                    selection={selectable.selection}
                  />
                </Table.Td>
              )}
              {columns.map((column) => (
                <Table.Td
                  key={column.label}
                  data-label={column.label}
                  data-short={column.short}
                  data-minor={column.minor}
                >
                  {column.cell(row)}
                </Table.Td>
              ))}
              {action && (
                <Table.Td data-action onClickCapture={ignoreSecondClick}>
                  {action(row)}
                </Table.Td>
              )}
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </div>
  );
}

/** The first click of a double click can remove its row, and the second would then act on the row that moves up. */
function ignoreSecondClick(event: MouseEvent): void {
  // A click in a dialog that the row has opened also arrives here, because React's events cross portals.
  if (event.detail > 1 && event.currentTarget.contains(event.target as Node)) event.stopPropagation();
}

function SelectionCheckbox({
  label,
  ids,
  selection,
}: {
  label: string;
  ids: string[];
  selection: Selection;
}): ReactNode {
  const all = ids.every(selection.has);
  return (
    <Checkbox
      aria-label={label}
      radius="sm"
      checked={all}
      indeterminate={!all && ids.some(selection.has)}
      onChange={() => selection.set(ids, !all)}
    />
  );
}
