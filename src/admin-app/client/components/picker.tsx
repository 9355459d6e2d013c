import { Combobox, TextInput, useCombobox } from '@mantine/core';
import { IconPlus } from '@tabler/icons-react';
import { type KeyboardEvent, type ReactNode, useEffect, useEffectEvent, useRef } from 'react';
import { useSearch } from './use-suggestions.js';

interface Props<Item> {
  label: string;
  /** The list that the server searches. */
  path: string;
  describe: (item: Item) => string;
  /** What someone may type who means this very item. */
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

/** The one item that the text can be taken to mean unseen: `ann` means ann or Anna, but never joann. */
function meant(text: string, candidates: string[][]): number {
  const typed = text.trim().toLowerCase();
  const isExact = (names: string[]): boolean => names.some((name) => name.toLowerCase() === typed);
  const exact = candidates.filter(isExact);
  if (exact.length === 1) return candidates.indexOf(exact[0]!);
  const known = candidates.length === 1 ? candidates[0]!.flatMap(words) : [];
  const begins = words(text).map((start) => known.some((word) => word.startsWith(start)));
  return begins.length > 0 && begins.every(Boolean) ? 0 : -1;
}

/** Picks one item after another by click or by Enter, which may come before the server's suggestions do. */
export function Picker<Item>({ label, path, describe, names, onPick }: Props<Item>): ReactNode {
  const { text, setText, found, message } = useSearch<Item>(path);
  const combobox = useCombobox({ onDropdownClose: () => combobox.resetSelectedOption() });
  const entered = useRef(false);

  function pick(index: number): void {
    onPick(found!.items[index]!);
    setText('');
    combobox.closeDropdown();
  }

  const onFound = useEffectEvent(() => {
    if (!found || !text.trim()) return;
    const index = meant(
      text,
      found.items.map((item) => names(item).filter((name) => name !== null)),
    );
    if (entered.current && index >= 0) pick(index);
    // In a list that is cut short, the first may only resemble the one who was meant.
    else if (index >= 0 || found.total === found.items.length) combobox.selectOption(Math.max(index, 0));
    entered.current = false;
  });
  useEffect(() => onFound(), [found, text]);

  function onKeyDown({ key, nativeEvent }: KeyboardEvent): void {
    if (key === 'Enter' && !nativeEvent.isComposing && !found && text.trim()) entered.current = true;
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
            entered.current = false;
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
