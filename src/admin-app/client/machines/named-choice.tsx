import { type ComboboxItem, MultiSelect, type MultiSelectProps } from '@mantine/core';
import { type ReactNode, useState } from 'react';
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
  const [isOpen, setIsOpen] = useState(false);
  return (
    <MultiSelect
      {...suggestions}
      {...input}
      data={[...options.values()]}
      filter={() => suggestions.data}
      value={value.map((option) => option.value)}
      onChange={(ids) => {
        onChange(ids.map((id) => options.get(id)!));
        // The open list would cover the form's buttons.
        setIsOpen(false);
      }}
      styles={{ option: { overflowWrap: 'anywhere' } }}
      dropdownOpened={isOpen}
      onDropdownOpen={() => setIsOpen(true)}
      onDropdownClose={() => setIsOpen(false)}
    />
  );
}
