import { Badge, Group } from '@mantine/core';
import type { ReactNode } from 'react';
import type { TokenView } from '../api/types.js';
import { counted } from '../components/format.js';
import { Time } from '../components/time.js';

const NEAR_DAYS = 14;
const DAY_MS = 86_400_000;

export function daysLeft({ expiration }: TokenView): number {
  return expiration ? (Date.parse(expiration) - Date.now()) / DAY_MS : Infinity;
}

export function TokenExpiry({ token }: { token: TokenView }): ReactNode {
  if (!token.expiration) return 'Never';
  const days = daysLeft(token);
  return (
    <Group gap={6}>
      <Time at={token.expiration} to="day" />
      {days <= 0 && <Badge color="red">Expired</Badge>}
      {days > 0 && days <= NEAR_DAYS && (
        <Badge color="yellow">
          Expires {days < 1 ? 'within a day' : `in ${counted(Math.round(days), 'day')}`}
        </Badge>
      )}
    </Group>
  );
}
