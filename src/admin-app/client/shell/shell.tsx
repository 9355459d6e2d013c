import { Anchor, AppShell, Box, Burger, Button, Group } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { Link, Outlet, useLocation } from 'react-router';
import { Brand } from '../components/brand.js';
import { InboxButton } from '../requests/inbox.js';
import { useSession } from '../session/session.js';
import { AccountMenu } from './account-menu.js';
import { ColorSchemeButton } from './color-scheme-button.js';
import { Sidebar } from './sidebar.js';

export function Shell(): ReactNode {
  const hasSidebar = useSession().role !== 'member';
  const { pathname } = useLocation();
  const [opened, { toggle, close }] = useDisclosure();
  return (
    <AppShell
      header={{ height: 56 }}
      navbar={hasSidebar ? { width: 240, breakpoint: 'sm', collapsed: { mobile: !opened } } : undefined}
      padding={{ base: 'md', md: 'xl' }}
    >
      <Button className="skip-link" onClick={() => document.querySelector('h1')?.focus()}>
        Skip to content
      </Button>
      <AppShell.Header>
        <Group h="100%" px="md" gap="xs" wrap="nowrap">
          {hasSidebar && (
            <Burger
              opened={opened}
              onClick={toggle}
              hiddenFrom="sm"
              size="sm"
              aria-label="Menu"
              aria-expanded={opened}
            />
          )}
          <Anchor component={Link} to="/" c="inherit" underline="never" mr="auto" onClick={close}>
            <Brand />
          </Anchor>
          {!hasSidebar && <InboxButton />}
          <ColorSchemeButton />
          <AccountMenu onNavigate={close} />
        </Group>
      </AppShell.Header>
      {hasSidebar && (
        // Hide the closed sidebar completely, or the Tab key would reach links that are off screen.
        <AppShell.Navbar
          p="sm"
          aria-label="Main"
          visibleFrom={opened ? undefined : 'sm'}
          style={{ overflowY: 'auto' }}
        >
          <Sidebar onNavigate={close} />
        </AppShell.Navbar>
      )}
      <AppShell.Main>
        {/* The key resets the page when the path changes, so that it never shows the previous user's data. */}
        <Box key={pathname} maw={1040} mx="auto">
          <Outlet />
        </Box>
      </AppShell.Main>
    </AppShell>
  );
}
