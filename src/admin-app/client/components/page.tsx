import { Anchor, Box, Group, Stack, Text, Title } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import { IconChevronLeft } from '@tabler/icons-react';
import { type ReactNode, useEffect, useRef } from 'react';
import { Link } from 'react-router';

interface Props {
  title: string;
  description?: ReactNode;
  parent?: { to: string; label: string };
  actions?: ReactNode;
  children?: ReactNode;
}

export function Page({ title, description, parent, actions, children }: Props): ReactNode {
  useDocumentTitle(`${title} · Rollcall`);
  const heading = useRef<HTMLHeadingElement>(null);
  // Start keyboards and screen readers at the top of the new page, as a full page load would.
  useEffect(() => {
    heading.current?.focus({ preventScroll: true });
    window.scrollTo(0, 0);
  }, []);
  return (
    <Stack gap="lg">
      <Group justify="space-between" align="end">
        <Box flex="1 1 16rem" miw={0}>
          {parent && (
            <Anchor component={Link} to={parent.to} size="sm" className="back-link">
              <IconChevronLeft size={14} />
              {parent.label}
            </Anchor>
          )}
          <Title order={1} ref={heading} tabIndex={-1}>
            {title}
          </Title>
          {description && (
            <Text component="div" c="dimmed" size="sm" mt={4}>
              {description}
            </Text>
          )}
        </Box>
        {actions && <Group gap="xs">{actions}</Group>}
      </Group>
      {children}
    </Stack>
  );
}
