import { Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { ConsumerImpact, Impact } from '../../../organizations/impact.js';
import { counted, formatNumber } from '../components/format.js';
import { Notice } from '../components/notice.js';

const NAMES_AT_FIRST = 12;

/** Whom a change takes from each consumer. */
export function ImpactNotice({ impact }: { impact: Impact }): ReactNode {
  const { consumers, needsConfirmation, maxRemovalPercent } = impact;
  if (consumers.length === 0) return <Notice kind="info">No cluster loses anybody.</Notice>;
  const isRepeated = (id: string): boolean => consumers.filter(({ tokenId }) => tokenId === id).length > 1;
  return (
    <Notice kind={needsConfirmation ? 'error' : 'warning'}>
      <Stack gap="xs">
        {consumers.map((consumer, index) => (
          <div key={index}>
            Removes <b>{formatNumber(consumer.removed)}</b> of {counted(consumer.people, 'person', 'people')}{' '}
            from <b>{consumer.name}</b>
            {isRepeated(consumer.tokenId!) &&
              ` (${consumer.groups?.join(', ') ?? 'without a list of groups'})`}
            <Names {...consumer} />
          </div>
        ))}
        {needsConfirmation && (
          <div>That is more than the {maxRemovalPercent}% that your policy lets pass unasked.</div>
        )}
      </Stack>
    </Notice>
  );
}

function Names({ names, removed }: ConsumerImpact): ReactNode {
  const rest = names.slice(NAMES_AT_FIRST);
  return (
    <Text component="div" size="xs">
      {names.slice(0, NAMES_AT_FIRST).join(', ')}
      {rest.length > 0 && (
        <details>
          <summary>and {formatNumber(removed - NAMES_AT_FIRST)} more</summary>
          {rest.join(', ')}
          {removed > names.length && `, and ${counted(removed - names.length, 'other')}`}
        </details>
      )}
    </Text>
  );
}
