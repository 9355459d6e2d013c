import { Badge, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import type { TokenView } from '../api/types.js';
import { counted } from '../components/format.js';
import { Time } from '../components/time.js';
import { usePolicies } from '../policies/use-policies.js';

const WARNING_DAYS = 14;
const DAY_MS = 86_400_000;

export function daysLeft({ expiration }: TokenView, from: number = Date.now()): number {
  return expiration ? (Date.parse(expiration) - from) / DAY_MS : Infinity;
}

export function TokenExpiry({ token }: { token: TokenView }): ReactNode {
  const maxDays = usePolicies().data?.['max-scim-token-ttl']?.value ?? Infinity;
  const days = daysLeft(token);
  const lifetime = daysLeft(token, Date.parse(token.created));
  return (
    <Stack gap={2} align="start">
      {token.expiration ? <Time at={token.expiration} to="day" /> : 'Never'}
      {days <= 0 && <Badge color="red">Expired</Badge>}
      {days > 0 && days <= WARNING_DAYS && (
        <Badge color="yellow">
          Expires {days < 1 ? 'within a day' : `in ${counted(Math.round(days), 'day')}`}
        </Badge>
      )}
      {days > 0 && lifetime > maxDays && <Badge color="yellow">Exceeds the {maxDays}-day policy</Badge>}
    </Stack>
  );
}
