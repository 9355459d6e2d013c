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

interface Search<Item> {
  text: string;
  setText: (text: string) => void;
  /** The matches for the current text. Undefined while they load. */
  found: Listing<Item> | undefined;
  /** Why there is nothing to show. */
  message: string;
}

export function useSearch<Item>(path: string): Search<Item> {
  const [text, setText] = useState('');
  const [search] = useDebouncedValue(text.trim(), TYPING_PAUSE_MS);
  const { data, error, isPlaceholderData } = useResource<Listing<Item>>(path, { search, limit: 20 });
  // Matches for earlier text are withheld, so that a quick Enter cannot pick the wrong person.
  const found = search === text.trim() && !isPlaceholderData ? data : undefined;
  return { text, setText, found, message: error?.message ?? (found ? 'Nothing found' : 'Searching…') };
}

/** Props for a select whose options the server finds, since there may be too many to load. */
export function useSuggestions<Item>(path: string, option: (item: Item) => ComboboxItem): SuggestionProps {
  const { text, setText, found, message } = useSearch<Item>(path);
  return {
    searchable: true,
    data: found?.items.map(option) ?? [],
    filter: ({ options }) => options,
    searchValue: text,
    onSearchChange: setText,
    nothingFoundMessage: message,
  };
}
