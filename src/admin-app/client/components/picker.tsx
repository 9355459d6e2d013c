import { Combobox, TextInput, useCombobox } from '@mantine/core';
import { IconPlus } from '@tabler/icons-react';
import { type KeyboardEvent, type ReactNode, useEffect, useEffectEvent, useRef } from 'react';
import { useSearch } from './use-suggestions.js';

interface Props<Item> {
  label: string;
  /** The list that the server searches. */
  path: string;
  describe: (item: Item) => string;
  /** The names by which someone may type this item. */
  names: (item: Item) => (string | null)[];
  onPick: (item: Item) => void;
}

function words(text: string): string[] {
  return (
    text
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu) ?? []
  );
}

/**
 * The index of the item that Enter may pick before the user has seen the suggestions, or -1. That is the only exact
 * match, or the only result if its words begin with the typed ones: "ann" picks Anna, but never Joann.
 */
function findClearMatch(text: string, candidates: string[][]): number {
  const typed = text.trim().toLowerCase();
  const isExact = (names: string[]): boolean => names.some((name) => name.toLowerCase() === typed);
  const exact = candidates.filter(isExact);
  if (exact.length === 1) return candidates.indexOf(exact[0]!);
  const known = candidates.length === 1 ? candidates[0]!.flatMap(words) : [];
  const begins = words(text).map((start) => known.some((word) => word.startsWith(start)));
  return begins.length > 0 && begins.every(Boolean) ? 0 : -1;
}

/** A search box for picking several items in a row. Enter works even before the server's suggestions have arrived. */
export function Picker<Item>({ label, path, describe, names, onPick }: Props<Item>): ReactNode {
  const { text, setText, found, message } = useSearch<Item>(path);
  const combobox = useCombobox({ onDropdownClose: () => combobox.resetSelectedOption() });
  const isEnterPending = useRef(false);

  function pick(index: number): void {
    onPick(found!.items[index]!);
    setText('');
    combobox.closeDropdown();
  }

  const onFound = useEffectEvent(() => {
    if (!found || !text.trim()) return;
    const index = findClearMatch(
      text,
      found.items.map((item) => names(item).filter((name) => name !== null)),
    );
    if (isEnterPending.current && index >= 0) pick(index);
    // Highlight the first result only if the list is complete. Otherwise the intended item may not be in it.
    else if (index >= 0 || found.total === found.items.length) combobox.selectOption(Math.max(index, 0));
    isEnterPending.current = false;
  });
  useEffect(() => onFound(), [found, text]);

  function onKeyDown({ key, nativeEvent }: KeyboardEvent): void {
    if (key === 'Enter' && !nativeEvent.isComposing && !found && text.trim()) isEnterPending.current = true;
  }

  return (
    <Combobox store={combobox} onOptionSubmit={(index) => pick(Number(index))} keepMounted>
      <Combobox.Target withExpandedAttribute>
        <TextInput
          role="combobox"
          aria-label={label}
          placeholder={label}
          leftSection={<IconPlus size={16} />}
          maxLength={256}
          flex="1 1 14rem"
          value={text}
          onChange={({ target }) => {
            isEnterPending.current = false;
            setText(target.value);
            combobox.resetSelectedOption();
            combobox.openDropdown();
          }}
          onKeyDown={onKeyDown}
          onClick={() => combobox.openDropdown()}
          onBlur={() => combobox.closeDropdown()}
        />
      </Combobox.Target>
      <Combobox.Dropdown>
        <Combobox.Options aria-label={label} mah={240} style={{ overflowY: 'auto' }}>
          {found?.items.map((item, index) => (
            <Combobox.Option key={index} value={String(index)}>
              {describe(item)}
            </Combobox.Option>
          ))}
        </Combobox.Options>
        {!found?.items.length && <Combobox.Empty>{message}</Combobox.Empty>}
      </Combobox.Dropdown>
    </Combobox>
  );
}
