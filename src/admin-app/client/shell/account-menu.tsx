import { Button, Menu, Text } from '@mantine/core';
import { IconChevronDown, IconLogout, IconUserCircle } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { send } from '../api/http.js';
import { notifyOfError, useChange } from '../api/use-change.js';
import { useSession } from '../session/session.js';

export function AccountMenu({ onNavigate }: { onNavigate: () => void }): ReactNode {
  const { displayName } = useSession();
  const signOut = useChange(() => send('DELETE', '/session'), {
    leaves: true,
    // A full load, so that nothing of this account stays in the page's memory.
    onSuccess: () => window.location.assign('/sign-in'),
    onError: notifyOfError,
  });
  return (
    <Menu position="bottom-end" width={200} withInitialFocusPlaceholder={false}>
      <Menu.Target>
        <Button
          variant="subtle"
          color="gray"
          px="xs"
          aria-label={`Account: ${displayName}`}
          rightSection={<IconChevronDown size={14} />}
        >
          <Text span inherit truncate maw="min(14rem, 24vw)" lh="md">
            {displayName}
          </Text>
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        <Menu.Item
          component={Link}
          to="/profile"
          leftSection={<IconUserCircle size={16} />}
          onClick={onNavigate}
        >
          Your profile
        </Menu.Item>
        <Menu.Item leftSection={<IconLogout size={16} />} onClick={() => signOut.mutate()}>
          Sign out
        </Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
}
