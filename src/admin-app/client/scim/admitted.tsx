import { Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { ClusterView } from '../api/types.js';
import { counted } from '../components/format.js';
import { Notice } from '../components/notice.js';

/** Who may log in with the chosen groups. */
export function Admitted({ cluster: { groups, admitted, passwd } }: { cluster: ClusterView }): ReactNode {
  const people = <b>{counted(admitted, 'person', 'people')}</b>;
  return (
    <>
      {groups.length === 0 ? (
        <Notice kind="warning">
          No group is chosen, so everyone who is active in this organization is admitted: {people}.
        </Notice>
      ) : (
        <Notice kind="info">
          This admits {people}: the active members of{' '}
          {groups.length === 1 ? 'this group' : 'at least one of these groups'}.
        </Notice>
      )}
      {admitted > 0 && (
        <Stack gap={6}>
          <Text size="sm" fw={600}>
            Their passwd lines, as nsscache writes them
            {admitted > passwd.length && ` (the first ${passwd.length})`}
          </Text>
          <pre className="code-block" role="group" aria-label="passwd preview" tabIndex={0}>
            {passwd.join('\n')}
          </pre>
        </Stack>
      )}
    </>
  );
}
