import { Anchor, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'react-router';

/** A row's name, with a detail below it unless that is the same text. */
export function NameCell({
  name,
  to,
  detail,
}: {
  name: string;
  to?: string;
  detail?: string | null;
}): ReactNode {
  return (
    <div>
      {to ? (
        <Anchor component={Link} to={to} size="sm" fw={600}>
          {name}
        </Anchor>
      ) : (
        <Text size="sm" fw={600}>
          {name}
        </Text>
      )}
      {detail && detail !== name && (
        <Text size="xs" c="dimmed">
          {detail}
        </Text>
      )}
    </div>
  );
}
