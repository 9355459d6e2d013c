import { Box, Group, Paper, Stack, Text, Title } from '@mantine/core';
import { type ReactNode, useId } from 'react';

interface Props {
  title?: string;
  description?: ReactNode;
  action?: ReactNode;
  children?: ReactNode;
}

export function Section({ title, description, action, children }: Props): ReactNode {
  const id = useId();
  return (
    <Paper component="section" withBorder p="lg" aria-labelledby={title && id}>
      <Stack>
        {title && (
          <Group justify="space-between" align="start">
            <Box flex="1 1 14rem">
              <Title order={2} id={id}>
                {title}
              </Title>
              {description && (
                <Text c="dimmed" size="sm" mt={2}>
                  {description}
                </Text>
              )}
            </Box>
            {action}
          </Group>
        )}
        {children}
      </Stack>
    </Paper>
  );
}
