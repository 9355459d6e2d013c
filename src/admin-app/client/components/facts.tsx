import { Text } from '@mantine/core';
import { Fragment, type ReactNode } from 'react';

/** A list of labels and their values. */
export function Facts({ of: facts }: { of: Record<string, ReactNode> }): ReactNode {
  return (
    <dl className="facts">
      {Object.entries(facts).map(([label, value]) => (
        <Fragment key={label}>
          <dt>{label}</dt>
          <dd>
            {value ?? (
              <Text span inherit c="dimmed">
                Not set
              </Text>
            )}
          </dd>
        </Fragment>
      ))}
    </dl>
  );
}
