import { Button, Stack } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { useChange } from '../api/use-change.js';
import { Notice } from '../components/notice.js';
import { goToProvider, useSsoOptions } from './use-sso.js';

interface Props {
  /** The organization's name, which may still be being typed. */
  organization: string;
  /** The page to open after signing in. */
  to?: string;
  /** Links the invited user to the account that signs in at the provider. */
  invitation?: { token: string; code?: string };
}

/** A button for each of the organization's providers. */
export function SsoButtons({ organization, to, invitation }: Props): ReactNode {
  const [debouncedName] = useDebouncedValue(organization.trim(), 200);
  const { data: options, isPlaceholderData } = useSsoOptions(debouncedName);
  const body = { to, token: invitation?.token, code: invitation?.code };
  const start = useChange((id: string) => goToProvider('redirect', id, body), { leaves: true });
  // Placeholder data belongs to the organization that was typed before.
  if (isPlaceholderData || !options?.methods.length) return null;
  return (
    <Stack gap="xs">
      {options.singleSignOnOnly && (
        <Notice kind="info">
          The organization <b>{debouncedName}</b> uses single sign-on instead of passwords.
        </Notice>
      )}
      {options.methods.map(({ id, displayName }) => (
        <Button
          key={id}
          variant={options.singleSignOnOnly ? 'filled' : 'default'}
          loading={start.isPending && start.variables === id}
          onClick={() => start.mutate(id)}
        >
          Sign in with {displayName}
        </Button>
      ))}
      {start.error && <Notice kind="error">{start.error.message}</Notice>}
    </Stack>
  );
}
