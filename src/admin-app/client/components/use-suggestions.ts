import type { ComboboxItem, OptionsFilter } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { useState } from 'react';
import type { Listing } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { TYPING_PAUSE_MS } from './search-input.js';

interface SuggestionProps {
  searchable: true;
  data: ComboboxItem[];
  filter: OptionsFilter;
  searchValue: string;
  onSearchChange: (text: string) => void;
  nothingFoundMessage: string;
}

/** Props for a select whose options the server finds, since there may be too many to load. */
export function useSuggestions<Item>(path: string, option: (item: Item) => ComboboxItem): SuggestionProps {
  const [text, setText] = useState('');
  const [search] = useDebouncedValue(text.trim(), TYPING_PAUSE_MS);
  const { data, error, isPlaceholderData } = useResource<Listing<Item>>(path, { search, limit: 20 });
  // Options for earlier text are withheld, so that a quick Enter cannot pick the wrong person.
  const current = search === text.trim() && !isPlaceholderData ? data : undefined;
  return {
    searchable: true,
    data: current?.items.map(option) ?? [],
    filter: ({ options }) => options,
    searchValue: text,
    onSearchChange: setText,
    nothingFoundMessage: error?.message ?? (current ? 'Nothing found' : 'Searching…'),
  };
}
