import { Badge, Stack, Text, Title } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import type { ImportChange, ImportProblem, ImportReport } from '../../../transfer/import-report.js';
import { type Column, DataTable } from '../components/data-table.js';
import { Facts } from '../components/facts.js';
import { formatNumber } from '../components/format.js';
import { NameCell } from '../components/name-cell.js';
import { Notice } from '../components/notice.js';
import { PAGE_SIZE, Pager } from '../components/pager.js';
import { ImpactNotice } from '../consumers/impact-notice.js';
import { Cautions } from './cautions.js';

const ACTIONS: Record<ImportChange['action'], [label: string, color: string]> = {
  create: ['Create', 'green'],
  update: ['Update', 'indigo'],
  deactivate: ['Disable', 'red'],
  skip: ['Skip', 'gray'],
};

const CHANGE_COLUMNS: Column<ImportChange>[] = [
  { label: 'Name', cell: ({ name }) => <NameCell name={name} /> },
  {
    label: 'Change',
    short: true,
    cell: ({ action, kind }) => <Badge color={ACTIONS[action][1]}>{`${ACTIONS[action][0]} ${kind}`}</Badge>,
  },
  { label: 'Line', short: true, cell: ({ line }) => line },
  { label: 'Details', cell: ({ detail }) => detail },
];

const PROBLEM_COLUMNS: Column<ImportProblem>[] = [
  {
    label: 'Where',
    short: true,
    cell: ({ line }) => <NameCell name={line ? `Line ${line}` : 'Whole file'} />,
  },
  { label: 'Problem', cell: ({ message }) => message },
];

function summary(counts: ImportReport['groups'] & { deactivated?: number }, applied: boolean): string {
  const parts: [number | undefined, string][] = [
    [counts.created, applied ? 'created' : 'to create'],
    [counts.updated, applied ? 'updated' : 'to update'],
    [counts.deactivated, applied ? 'disabled' : 'to disable'],
    [counts.unchanged, 'unchanged'],
    [counts.skipped, 'skipped'],
  ];
  return (
    parts.flatMap(([count, what]) => (count ? `${formatNumber(count)} ${what}` : [])).join(', ') || 'None'
  );
}

/** What an import would do, or did. */
export function Report({ report }: { report: ImportReport }): ReactNode {
  const { users, groups, applied, omitted } = report;
  return (
    <>
      {report.impact && report.impact.consumers.length > 0 && <ImpactNotice impact={report.impact} />}
      <Cautions cautions={report.cautions} />
      <Facts
        of={{
          'Read as': report.format.toUpperCase(),
          Users: summary(users, applied),
          Groups: summary(groups, applied),
        }}
      />
      {report.notes.length > 0 && (
        <Notice kind="info">
          {report.notes.map((note) => (
            <div key={note}>{note}</div>
          ))}
        </Notice>
      )}
      <Entries label="Problems" rows={report.problems} columns={PROBLEM_COLUMNS} omitted={omitted.problems} />
      <Entries label="Changes" rows={report.changes} columns={CHANGE_COLUMNS} omitted={omitted.changes} />
    </>
  );
}

interface EntriesProps<Row> {
  label: string;
  rows: Row[];
  columns: Column<Row>[];
  omitted: number;
}

function Entries<Row>({ label, rows, columns, omitted }: EntriesProps<Row>): ReactNode {
  const [wanted, setPage] = useState(1);
  if (rows.length === 0) return null;
  const page = Math.min(wanted, Math.ceil(rows.length / PAGE_SIZE));
  const shown = rows.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE);
  return (
    <Stack gap="xs">
      <Title order={3}>
        {label} ({formatNumber(rows.length + omitted)})
      </Title>
      <DataTable label={label} rows={shown} columns={columns} rowKey={(_, index) => index} empty={null} />
      {rows.length > PAGE_SIZE && <Pager label={label} page={page} total={rows.length} onChange={setPage} />}
      {omitted > 0 && (
        <Text size="sm" c="dimmed">
          {formatNumber(omitted)} more are counted but not listed.
        </Text>
      )}
    </Stack>
  );
}
