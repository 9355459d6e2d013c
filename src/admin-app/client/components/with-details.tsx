import { Text } from '@mantine/core';
import type { ReactNode } from 'react';

/** A cell's value, with lines of small print below. */
export function WithDetails({ details, children }: { details: string[]; children: ReactNode }): ReactNode {
  if (!children && details.length === 0) return null;
  return (
    <div>
      {children}
      {details.map((line) => (
        <Text key={line} size="xs" c="dimmed">
          {line}
        </Text>
      ))}
    </div>
  );
}
