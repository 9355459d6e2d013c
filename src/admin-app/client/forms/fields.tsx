import { SimpleGrid, Text, TextInput, type TextInputProps } from '@mantine/core';
import type { ReactNode } from 'react';
import type { ApiForm } from './use-api-form.js';

const KINDS = {
  prose: {},
  /** Logins, paths and URLs, which a phone must not capitalize or correct. */
  exact: { autoCapitalize: 'none', spellCheck: false },
  email: { autoCapitalize: 'none', inputMode: 'email' },
  number: { inputMode: 'numeric' },
  day: { type: 'date', max: '9998-12-31' },
  /** The user's own username, which a password manager may fill in. */
  username: { autoCapitalize: 'none', autoComplete: 'username' },
} satisfies Record<string, TextInputProps>;

interface Props<Values> extends TextInputProps {
  of: ApiForm<Values>;
  /** The value's path in the form, such as posix.uid. */
  name: string;
  kind?: keyof typeof KINDS;
  /** Takes the focus when its dialog or page opens. */
  first?: boolean;
  /** Shown after the value, such as "days". */
  unit?: string;
}

export function TextField<Values>(props: Props<Values>): ReactNode {
  const { of: form, name, kind = 'prose', first, unit, ...input } = props;
  return (
    <TextInput
      autoComplete="off"
      {...KINDS[kind]}
      {...(first && { 'data-autofocus': true, autoFocus: kind === 'username' })}
      {...(unit && { rightSection: <Hint>{unit}</Hint>, rightSectionWidth: 56 })}
      rightSectionPointerEvents="none"
      {...input}
      {...form.field(name)}
    />
  );
}

/** Fields side by side, or one below another on a phone. */
export function FieldGrid({ columns, children }: { columns: number; children: ReactNode }): ReactNode {
  return (
    <SimpleGrid cols={{ base: 1, xs: columns }} verticalSpacing="sm">
      {children}
    </SimpleGrid>
  );
}

export function Hint({ children }: { children: ReactNode }): ReactNode {
  return (
    <Text size="sm" c="dimmed">
      {children}
    </Text>
  );
}
