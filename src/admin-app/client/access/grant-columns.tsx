import { Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import type { AccessView, Grant, SudoRuleGrant } from '../../../machines/history/access-history.dto.js';
import type { Column } from '../components/data-table.js';
import { formatTime } from '../components/time.js';
import { WithDetails } from '../components/with-details.js';

function describeGrant({ grantedBy, grantedAt, reason, expires, lastChange }: Grant): string[] {
  const verb = lastChange?.kind === 'restored' ? 'Restored' : 'End or reason changed';
  return [
    grantedAt ? `Granted by ${grantedBy}, ${formatTime(grantedAt)}` : 'Who granted it is not known',
    reason && `Reason: ${reason}`,
    expires && `Set to end ${formatTime(expires)}`,
    lastChange && `${verb} by ${lastChange.by}, ${formatTime(lastChange.at)}`,
  ].filter((line): line is string => Boolean(line));
}

function describeRule({ commands, runAs }: SudoRuleGrant): string {
  return `May run ${commands?.join(', ') ?? 'every command'} as ${runAs ?? 'anyone'}`;
}

function grantsCell<Each extends Grant>(grants: Each[], describe: (grant: Each) => string[]): ReactNode {
  return (
    <Stack gap={6}>
      {grants.map((grant, index) => (
        <WithDetails key={index} details={describe(grant)}>
          {grant.group}
        </WithDetails>
      ))}
    </Stack>
  );
}

/** The columns that say why someone had access. */
export const GRANT_COLUMNS: Column<AccessView>[] = [
  { label: 'Login through', cell: ({ through }) => grantsCell(through, describeGrant) },
  {
    label: 'Sudo through',
    cell: ({ sudo, sudoThrough }) =>
      sudo ? grantsCell(sudoThrough, (rule) => [describeRule(rule), ...describeGrant(rule)]) : 'No sudo',
  },
];
