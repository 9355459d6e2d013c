import { Checkbox, NativeSelect, Radio, SimpleGrid, TextInput } from '@mantine/core';
import type { ReactNode } from 'react';
import { withQuery } from '../api/http.js';

export const DEFAULT_OPTIONS = {
  addOnly: true,
  skipInvalid: false,
  deactivateMissing: false,
  allowIdChanges: false,
  format: '',
  encoding: '',
  minId: '',
  lookalikes: '',
  column: new Map<string, string>(),
  status: new Map<string, string>(),
};

export type Options = typeof DEFAULT_OPTIONS;

export function importUrl(path: string, { column, status, ...options }: Options, more: object): string {
  const meanings = Object.entries({ column, status }).flatMap(([parameter, chosen]) =>
    [...chosen].map((pair) => `&${parameter}=${encodeURIComponent(pair.join('='))}`),
  );
  return withQuery(path, { dryRun: 'false', ...options, ...more }) + meanings.join('');
}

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

const LOOKALIKES = [
  { value: '', label: 'Stop and ask' },
  { value: 'same', label: 'Are the same person' },
  { value: 'new', label: 'Are new users' },
];

interface Props {
  options: Options;
  /** The server's objections, by field. */
  errors: Record<string, string>;
  onChange: (options: Options) => void;
}

export function ImportOptions({ options, errors, onChange }: Props): ReactNode {
  const text = (name: 'format' | 'encoding' | 'minId' | 'lookalikes'): object => ({
    value: options[name],
    error: errors[name],
    onChange: ({ target }: { target: { value: string } }) =>
      onChange({ ...options, [name]: target.value.trim() }),
  });
  return (
    <>
      <Radio.Group
        label="For users who are here already"
        value={options.addOnly ? 'add' : 'follow'}
        onChange={(mode) =>
          onChange({ ...options, addOnly: mode === 'add', deactivateMissing: false, allowIdChanges: false })
        }
      >
        <SimpleGrid cols={{ base: 1, md: 3 }} mt={4}>
          <Radio value="add" label="Only add" description="Nobody is removed, disabled or re-enabled." />
          <Radio
            value="follow"
            label="Follow the file"
            description="Its groups, keys and status replace theirs."
          />
        </SimpleGrid>
      </Radio.Group>
      <SimpleGrid cols={{ base: 1, md: 3 }}>
        {CHOICES.map(([name, label, description]) => (
          <Checkbox
            key={name}
            label={label}
            description={description}
            radius="sm"
            checked={options[name]}
            onChange={({ target }) =>
              onChange({
                ...options,
                [name]: target.checked,
                addOnly: options.addOnly && name === 'skipInvalid',
              })
            }
          />
        ))}
      </SimpleGrid>
      <SimpleGrid cols={{ base: 1, sm: 2, lg: 4 }}>
        <NativeSelect
          label="Lookalikes of stored users"
          description="Another name, with the same email."
          data={LOOKALIKES}
          {...text('lookalikes')}
        />
        <NativeSelect
          label="Format"
          description="Told from the content."
          data={FORMATS}
          {...text('format')}
        />
        <TextInput
          label="Encoding"
          placeholder="Detect"
          description="Such as windows-1250."
          {...text('encoding')}
        />
        <TextInput
          label="Lowest id"
          placeholder="Default"
          description="Lower ids are skipped."
          inputMode="numeric"
          {...text('minId')}
        />
      </SimpleGrid>
    </>
  );
}
