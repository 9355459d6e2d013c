import type { CsvFormat } from '../../platform/http/csv-download.js';
import type { CsvCell } from '../../platform/text/csv.js';
import type { AccessPeriodView, AccessView, Grant, SudoRuleGrant } from './access-history.dto.js';

/** A file has one row for each person. Where they had several memberships, each cell lists them in the same order. */
const SEPARATOR = ' | ';

const GRANT_COLUMNS: Record<string, (grant: Grant) => string | null | undefined> = {
  group: ({ group }) => group,
  grantedBy: ({ grantedBy }) => grantedBy ?? 'unknown',
  grantedAt: ({ grantedAt }) => grantedAt ?? 'unknown',
  reason: ({ reason }) => reason,
  expires: ({ expires }) => expires,
  lastChange: ({ lastChange }) => lastChange && `${lastChange.kind} by ${lastChange.by} at ${lastChange.at}`,
};

const HEADER = [
  ...['userName', 'displayName', 'posixUsername', 'uid', 'sudo'],
  ...Object.keys(GRANT_COLUMNS),
  'sudoRule',
  ...Object.keys(GRANT_COLUMNS).map((name) => `sudo${name[0]!.toUpperCase()}${name.slice(1)}`),
];

function listCell(values: (string | null | undefined)[]): string {
  return values.some(Boolean) ? values.map((value) => value ?? 'none').join(SEPARATOR) : '';
}

function describeRule({ commands, runAs }: SudoRuleGrant): string {
  return `${commands?.join(', ') ?? 'every command'} as ${runAs ?? 'anyone'}`;
}

function row({
  userName,
  displayName,
  posixUsername,
  uid,
  sudo,
  through,
  sudoThrough,
}: AccessView): CsvCell[] {
  const cells = (grants: Grant[]): string[] =>
    Object.values(GRANT_COLUMNS).map((value) => listCell(grants.map(value)));
  return [
    userName,
    displayName,
    posixUsername,
    uid,
    sudo,
    ...cells(through),
    listCell(sudoThrough.map(describeRule)),
    ...cells(sudoThrough),
  ];
}

export const ACCESS_CSV: CsvFormat<AccessView> = { header: HEADER, row };

export const ACCESS_PERIODS_CSV: CsvFormat<AccessPeriodView> = {
  header: ['machineGroup', 'from', 'startedBy', 'until', 'endedBy', ...HEADER],
  row: (period) => [
    period.machineGroup.name,
    period.from ?? 'before the records began',
    period.startedBy,
    period.until,
    period.endedBy,
    ...row(period),
  ],
};
