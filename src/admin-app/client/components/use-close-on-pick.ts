import type { MultiSelectProps } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';

type Props = Pick<
  MultiSelectProps,
  'dropdownOpened' | 'onDropdownOpen' | 'onDropdownClose' | 'onOptionSubmit'
>;

/** Props for a MultiSelect that closes its list after each pick, because the list would cover the buttons below. */
export function useCloseOnPick(): Props {
  const [dropdownOpened, { open, close }] = useDisclosure();
  return { dropdownOpened, onDropdownOpen: open, onDropdownClose: close, onOptionSubmit: close };
}
