import { Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { ImportCaution } from '../../../transfer/import-report.js';
import { formatNumber } from '../components/format.js';
import { Notice } from '../components/notice.js';

const NAMED = 10;

/** The full count of each kind of change that the admin should check, with its first cases. */
export function Cautions({ cautions }: { cautions: ImportCaution[] }): ReactNode {
  if (cautions.length === 0) return null;
  return (
    <Notice kind="warning">
      <Stack gap="xs">
        {cautions.map(({ kind, title, count, listed }) => (
          <div key={kind}>
            <b>
              {title}: {formatNumber(count)}
            </b>
            <Text size="xs">
              {listed
                .slice(0, NAMED)
                .map(({ name, detail }) => (detail ? `${name} (${detail})` : name))
                .join(', ')}
              {count > NAMED && ` and ${formatNumber(count - NAMED)} more`}
            </Text>
          </div>
        ))}
      </Stack>
    </Notice>
  );
}
