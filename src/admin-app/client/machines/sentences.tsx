import { Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';

/** One line for each sentence. With `max`, the rest are shown on request. */
export function Sentences({ of: sentences, max = Infinity }: { of: string[]; max?: number }): ReactNode {
  if (sentences.length === 0) return null;
  const rest = sentences.slice(max);
  return (
    <Stack gap={2}>
      {sentences.slice(0, max).map((sentence, index) => (
        <Text key={index} size="sm">
          {sentence}
        </Text>
      ))}
      {rest.length > 0 && (
        <details>
          <summary>and {rest.length} more</summary>
          <Sentences of={rest} />
        </details>
      )}
    </Stack>
  );
}
