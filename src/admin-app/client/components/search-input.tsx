import { TextInput, type TextInputProps } from '@mantine/core';
import { useDebouncedCallback } from '@mantine/hooks';
import { IconSearch } from '@tabler/icons-react';
import { type ReactNode, useState } from 'react';
import { useUrlParameter } from './use-url-parameter.js';

export const TYPING_PAUSE_MS = 250;

/** Writes its text to a URL parameter once the typing pauses. */
export function SearchInput({ parameter, ...props }: { parameter: string } & TextInputProps): ReactNode {
  const [value, setValue] = useUrlParameter(parameter);
  const [draft, setDraft] = useState<string>();
  const commit = useDebouncedCallback((text: string) => {
    setValue(text);
    setDraft(undefined);
  }, TYPING_PAUSE_MS);
  return (
    <TextInput
      type="search"
      leftSection={<IconSearch size={16} />}
      maxLength={256}
      flex="1 1 14rem"
      value={draft ?? value}
      onChange={({ target }) => {
        setDraft(target.value);
        commit(target.value);
      }}
      {...props}
    />
  );
}
