import { Button, Menu, Text } from '@mantine/core';
import { IconChevronDown, IconHome, IconLogout, IconUserCircle } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { useSession, useSignOut } from '../session/session.js';

export function AccountMenu({ onNavigate }: { onNavigate: () => void }): ReactNode {
  const { displayName, organization } = useSession();
  const signOut = useSignOut();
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
        {organization && (
          <Menu.Item component={Link} to="/home" leftSection={<IconHome size={16} />} onClick={onNavigate}>
            Home
          </Menu.Item>
        )}
        <Menu.Item
          component={Link}
          to="/profile"
          leftSection={<IconUserCircle size={16} />}
          onClick={onNavigate}
        >
          Your profile
        </Menu.Item>
        <Menu.Item leftSection={<IconLogout size={16} />} onClick={signOut}>
          Sign out
        </Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
}
