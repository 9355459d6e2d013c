import { Checkbox, NativeSelect, SimpleGrid, TextInput } from '@mantine/core';
import type { ReactNode } from 'react';

export const DEFAULT_OPTIONS = {
  skipInvalid: false,
  deactivateMissing: false,
  allowIdChanges: false,
  format: '',
  encoding: '',
  minId: '',
};

export type Options = typeof DEFAULT_OPTIONS;

const CHOICES = [
  ['skipInvalid', 'Skip entries with problems', 'Import the rest, rather than nothing.'],
  ['deactivateMissing', 'Disable users missing from the file', 'For a file that lists everyone.'],
  ['allowIdChanges', 'Allow UID and GID changes', 'Files on a cluster keep their old ids.'],
] as const;

const FORMATS = [
  { value: '', label: 'Detect' },
  { value: 'csv', label: 'CSV or TSV' },
  { value: 'ldif', label: 'LDIF' },
];

interface Props {
  options: Options;
  /** The server's objections, by field. */
  errors: Record<string, string>;
  onChange: (options: Options) => void;
}

export function ImportOptions({ options, errors, onChange }: Props): ReactNode {
  const text = (name: 'format' | 'encoding' | 'minId'): object => ({
    value: options[name],
    error: errors[name],
    onChange: ({ target }: { target: { value: string } }) =>
      onChange({ ...options, [name]: target.value.trim() }),
  });
  return (
    <SimpleGrid cols={{ base: 1, md: 3 }}>
      {CHOICES.map(([name, label, description]) => (
        <Checkbox
          key={name}
          label={label}
          description={description}
          radius="sm"
          checked={options[name]}
          onChange={({ target }) => onChange({ ...options, [name]: target.checked })}
        />
      ))}
      <NativeSelect label="Format" data={FORMATS} {...text('format')} />
      <TextInput
        label="Encoding"
        placeholder="Detect"
        description="Such as windows-1250."
        {...text('encoding')}
      />
      <TextInput
        label="Lowest id"
        placeholder="Default"
        description="Lower UIDs and GIDs are skipped."
        inputMode="numeric"
        {...text('minId')}
      />
    </SimpleGrid>
  );
}
