import { Checkbox, NativeSelect, Radio, SimpleGrid, TextInput } from '@mantine/core';
import type { ReactNode } from 'react';
import { CHOICE_LABELS, LABELS } from '../../../transfer/page-labels.js';
import { withQuery } from '../api/http.js';
import { expiresOn } from '../users/days.js';

export const DEFAULT_OPTIONS = {
  addOnly: true,
  skipInvalid: false,
  renew: false,
  deactivateMissing: false,
  allowIdChanges: false,
  format: '',
  encoding: '',
  minId: '',
  lookalikes: '',
  deleted: '',
  /** The last day, which `importUrl` turns into a time. */
  membershipExpires: '',
  membershipReason: '',
  /** Text, so that '0' for no header is sent. */
  headerLine: '',
  column: new Map<string, string>(),
  status: new Map<string, string>(),
};

export type Options = typeof DEFAULT_OPTIONS;

export function importUrl(path: string, { column, status, ...options }: Options, more: object): string {
  const meanings = Object.entries({ column, status }).flatMap(([parameter, chosen]) =>
    [...chosen].map((pair) => `&${parameter}=${encodeURIComponent(pair.join('='))}`),
  );
  // An end date is a day of the admin's own calendar, as on a user's page.
  const { timeZone } = new Intl.DateTimeFormat().resolvedOptions();
  const membership = {
    membershipExpires: expiresOn(options.membershipExpires) ?? '',
    membershipReason: options.membershipReason.trim(),
  };
  return (
    withQuery(path, { wording: 'page', timeZone, ...options, ...membership, ...more }) + meanings.join('')
  );
}

export function choicesOf(labels: Record<string, string>): { value: string; label: string }[] {
  return Object.entries(labels).map(([value, label]) => ({ value, label }));
}

const CHECKBOXES = [
  { name: 'skipInvalid', description: 'Import the rest, rather than nothing.', allowsAddOnly: true },
  {
    name: 'renew',
    description: 'Apply later end dates, and enable users whose date has passed.',
    allowsAddOnly: true,
  },
  { name: 'deactivateMissing', description: 'For a file that lists everyone.', allowsAddOnly: false },
  { name: 'allowIdChanges', description: 'Files on a cluster keep their old ids.', allowsAddOnly: false },
] as const;

const FORMATS = [
  { value: '', label: 'Detect' },
  { value: 'csv', label: 'CSV or TSV' },
  { value: 'ldif', label: 'LDIF' },
];

interface Props {
  options: Options;
  /** The server's error messages, by field. */
  errors: Record<string, string>;
  onChange: (options: Options) => void;
}

export function ImportOptions({ options, errors, onChange }: Props): ReactNode {
  const text = (
    name:
      'format' | 'encoding' | 'minId' | 'lookalikes' | 'deleted' | 'membershipExpires' | 'membershipReason',
  ): object => ({
    value: options[name],
    error: errors[name],
    onChange: ({ target }: { target: { value: string } }) =>
      onChange({ ...options, [name]: name === 'membershipReason' ? target.value : target.value.trim() }),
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
        <SimpleGrid cols={{ base: 1, sm: 2 }} mt={4}>
          <Radio value="add" label="Only add" description="They gain groups and keys, and lose nothing." />
          <Radio
            value="follow"
            label={LABELS.followFile}
            description="Its groups, keys and status replace theirs."
          />
        </SimpleGrid>
      </Radio.Group>
      <SimpleGrid cols={{ base: 1, sm: 2 }}>
        {CHECKBOXES.map(({ name, description, allowsAddOnly }) => (
          <Checkbox
            key={name}
            label={LABELS[name]}
            description={description}
            radius="sm"
            checked={options[name]}
            onChange={({ target }) =>
              onChange({
                ...options,
                [name]: target.checked,
                addOnly: options.addOnly && allowsAddOnly,
              })
            }
          />
        ))}
      </SimpleGrid>
      <SimpleGrid cols={{ base: 1, sm: 2, lg: 3 }}>
        <NativeSelect
          label={LABELS.lookalikes}
          description="Another name, with the same email."
          data={choicesOf(CHOICE_LABELS.lookalikes)}
          {...text('lookalikes')}
        />
        <NativeSelect
          label={LABELS.deleted}
          description="Deleted here, but still in the file."
          data={choicesOf(CHOICE_LABELS.deleted)}
          {...text('deleted')}
        />
        <NativeSelect
          label="Format"
          description="Usually clear from the content."
          data={FORMATS}
          {...text('format')}
        />
        <TextInput
          label={LABELS.encoding}
          placeholder="Detect"
          description="Such as windows-1250."
          {...text('encoding')}
        />
        <TextInput
          label={LABELS.minId}
          placeholder="Default"
          description="Lower ids are skipped."
          inputMode="numeric"
          {...text('minId')}
        />
        <TextInput
          type="date"
          max="9998-12-31"
          label="Last day of memberships"
          description="For rows that give none."
          {...text('membershipExpires')}
        />
        <TextInput
          label="Reason for memberships"
          description="For rows that give none."
          {...text('membershipReason')}
        />
      </SimpleGrid>
    </>
  );
}
