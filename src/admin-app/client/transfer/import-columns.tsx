import { Badge, NativeSelect, Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Field } from '../../../transfer/column-fields.js';
import type { ImportColumn } from '../../../transfer/import-report.js';
import { type Column, DataTable } from '../components/data-table.js';
import { NameCell } from '../components/name-cell.js';
import type { Options } from './import-options.js';

const MEANINGS: Record<Field, string> = {
  ignore: 'Ignore',
  userName: 'User name',
  displayName: 'Display name',
  givenName: 'Given name',
  familyName: 'Family name',
  email: 'Email',
  externalId: 'External id',
  sourceId: "The source's own id",
  posixUsername: 'POSIX username',
  uid: 'UID',
  gid: 'Primary GID',
  shell: 'Shell',
  home: 'Home directory',
  groups: 'Groups',
  sshKeys: 'SSH keys',
  objectClass: 'Kind of entry',
  active: 'Status (yes is active)',
  disabled: 'Status (yes is disabled)',
  disabledSince: 'Disabled, if yes or a date',
  lockedUntil: 'Disabled until a date',
  validFrom: 'Start date',
  expires: 'End date',
  expiresDayFirst: 'End date, day first',
  expiresMonthFirst: 'End date, month first',
  accountExpires: 'End date, as Active Directory counts',
  shadowExpire: 'End date, in days since 1970',
  userAccountControl: "Active Directory's flags",
  sambaAcctFlags: "Samba's flags",
};
const FIELD_CHOICES = Object.entries(MEANINGS).map(([value, label]) => ({ value, label }));
const WORD_CHOICES = [
  { value: '', label: 'Choose…', disabled: true },
  { value: 'active', label: 'Active' },
  { value: 'disabled', label: 'Disabled' },
];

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
  const isOpen = ({ name, undecided }: ImportColumn): boolean =>
    Boolean(undecided) || options.column.has(name);
  const table: Column<ImportColumn>[] = [
    {
      label: 'Column',
      cell: ({ name, undecided }) => (
        <>
          <NameCell name={name} />
          {undecided && <Badge color="red">Needs an answer</Badge>}
        </>
      ),
    },
    { label: 'First values', cell: ({ samples }) => samples.join(' · ') },
    {
      label: 'Means',
      cell: ({ name, field, undecided }) => (
        <NativeSelect
          aria-label={`Meaning of ${name}`}
          data={[{ value: '', label: undecided ? 'Choose…' : 'Not used', disabled: true }, ...FIELD_CHOICES]}
          value={options.column.get(name) ?? field ?? ''}
          onChange={({ target }) => choose('column', name, target.value)}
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
