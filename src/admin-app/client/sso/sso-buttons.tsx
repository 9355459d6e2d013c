import { Button, Stack } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { useChange } from '../api/use-change.js';
import { Notice } from '../components/notice.js';
import { depart, useOffer } from './use-sso.js';

interface Props {
  /** As typed so far. */
  organization: string;
  /** The page to come back to. */
  to?: string;
  /** Links the invited user to whoever signs in at the provider. */
  invitation?: { token: string; code?: string };
}

/** A button for each of the organization's providers. */
export function SsoButtons({ organization, to, invitation }: Props): ReactNode {
  const [settled] = useDebouncedValue(organization.trim(), 200);
  const methods = useOffer(settled).data?.methods ?? [];
  const body = { to, token: invitation?.token, code: invitation?.code };
  const departure = useChange((id: string) => depart('redirect', id, body), { leaves: true });
  if (methods.length === 0) return null;
  return (
    <Stack gap="xs">
      {methods.map(({ id, displayName }) => (
        <Button
          key={id}
          variant="default"
          loading={departure.isPending && departure.variables === id}
          onClick={() => departure.mutate(id)}
        >
          Sign in with {displayName}
        </Button>
      ))}
      {departure.error && <Notice kind="error">{departure.error.message}</Notice>}
    </Stack>
  );
}
