import { type ComboboxItem, MultiSelect, type MultiSelectProps } from '@mantine/core';
import type { ReactNode } from 'react';
import { useCloseOnPick } from '../components/use-close-on-pick.js';
import { useSuggestions } from '../components/use-suggestions.js';

interface Props extends Omit<MultiSelectProps, 'value' | 'onChange'> {
  /** The list of groups or of machine groups, which the server searches. */
  path: string;
  value: ComboboxItem[];
  onChange: (value: ComboboxItem[]) => void;
}

/** A choice of several items by id. The value keeps their names, because the suggestions may not include them. */
export function NamedChoice({ path, value, onChange, ...input }: Props): ReactNode {
  const suggestions = useSuggestions<{ id: string; displayName?: string; name?: string }>(path, (item) => ({
    value: item.id,
    label: item.displayName ?? item.name!,
  }));
  const options = new Map([...value, ...suggestions.data].map((option) => [option.value, option]));
  return (
    <MultiSelect
      {...suggestions}
      {...useCloseOnPick()}
      {...input}
      data={[...options.values()]}
      filter={() => suggestions.data}
      value={value.map((option) => option.value)}
      onChange={(ids) => onChange(ids.map((id) => options.get(id)!))}
      styles={{ option: { overflowWrap: 'anywhere' } }}
    />
  );
}
