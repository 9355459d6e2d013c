import { Badge, NativeSelect, Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';

import type { ImportColumn } from '../../../transfer/import-report.js';
import { CHOICE_LABELS, FIELD_LABELS } from '../../../transfer/page-labels.js';
import { type Column, DataTable } from '../components/data-table.js';
import { NameCell } from '../components/name-cell.js';
import { choicesOf, type Options } from './import-options.js';

const FIELD_CHOICES = choicesOf(FIELD_LABELS);
const WORD_CHOICES = [{ value: '', label: 'Choose…', disabled: true }, ...choicesOf(CHOICE_LABELS.status)];

/** A longer list would push the plan off the screen. */
const SHOWN_AT_ONCE = 6;

interface Props {
  columns: ImportColumn[];
  options: Options;
  onChange: (options: Options) => void;
}

/** Our guess at each column's meaning, beside its first values, for the admin to correct. */
export function ImportColumns({ columns, options, onChange }: Props): ReactNode {
  const choose = (what: 'column' | 'status', name: string, meaning: string): void =>
    onChange({ ...options, [what]: new Map(options[what]).set(name, meaning) });
  const isOpen = ({ name, key = name, undecided }: ImportColumn): boolean =>
    Boolean(undecided) || options.column.has(key);
  const table: Column<ImportColumn>[] = [
    {
      label: 'Column',
      cell: ({ name, key, undecided }) => (
        <>
          <NameCell name={key ? `${name} (${key})` : name} />
          {undecided && <Badge color="red">Needs an answer</Badge>}
        </>
      ),
    },
    { label: 'First values', cell: ({ samples }) => samples.join(' · ') },
    {
      label: 'Means',
      cell: ({ name, key = name, field, undecided }) => (
        <NativeSelect
          aria-label={`Meaning of ${key}`}
          data={[{ value: '', label: undecided ? 'Choose…' : 'Not used', disabled: true }, ...FIELD_CHOICES]}
          value={options.column.get(key) ?? field ?? ''}
          onChange={({ target }) => choose('column', key, target.value)}
        />
      ),
    },
  ];
  const words = new Set([
    ...options.status.keys(),
    ...columns.flatMap(({ unknownWords = [] }) => unknownWords),
  ]);
  const namesUsers = columns.some(({ field }) => field === 'userName' || field === 'email');
  const used = columns.filter(({ field }) => field !== undefined && field !== 'ignore');
  return (
    <details open={columns.length <= SHOWN_AT_ONCE || !namesUsers || words.size > 0 || columns.some(isOpen)}>
      <Text component="summary" size="sm" fw={600}>
        Columns: {used.length} of {columns.length} used
      </Text>
      <Stack gap="xs" mt="xs">
        <DataTable label="Columns" rows={columns} columns={table} rowKey={(_, at) => at} empty={null} />
        {[...words].sort().map((word) => (
          <NativeSelect
            key={word}
            maw="20rem"
            label={`The status “${word}” means`}
            data={WORD_CHOICES}
            value={options.status.get(word) ?? ''}
            onChange={({ target }) => choose('status', word, target.value)}
          />
        ))}
      </Stack>
    </details>
  );
}
