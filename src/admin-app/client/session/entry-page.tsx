import { Group, Paper, Stack, Text, Title } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { Brand } from '../components/brand.js';

/** The layout of pages shown outside the app's navigation, such as the sign-in page. */
export function EntryPage({
  title,
  description,
  children,
}: {
  title: string;
  description?: string;
  children: ReactNode;
}): ReactNode {
  useDocumentTitle(`${title} · Rollcall`);
  return (
    <Stack component="main" maw={440} mx="auto" px="md" py="10vh" gap="lg">
      <Group justify="center">
        <Brand />
      </Group>
      <Paper withBorder shadow="xs" p="xl">
        <Stack>
          <Title order={1} size="1.35rem">
            {title}
          </Title>
          {description && (
            <Text size="sm" c="dimmed">
              {description}
            </Text>
          )}
          {children}
        </Stack>
      </Paper>
    </Stack>
  );
}
