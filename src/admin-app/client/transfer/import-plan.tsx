import { Button, Checkbox, Divider, Group, Title } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { useQuery } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import type { ImportColumn, ImportReport } from '../../../transfer/import-report.js';
import { LABELS } from '../../../transfer/page-labels.js';
import { ApiError, send } from '../api/http.js';
import { useChange } from '../api/use-change.js';
import { Loaded } from '../components/loaded.js';
import { Notice } from '../components/notice.js';
import { TYPING_PAUSE_MS } from '../components/search-input.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { download } from './download.js';
import { ImportColumns } from './import-columns.js';
import { ImportHeader } from './import-header.js';
import { DEFAULT_OPTIONS, ImportOptions, importUrl, type Options } from './import-options.js';
import { Report } from './report.js';

export interface Upload {
  id: number;
  name: string;
  bytes: Blob;
}

/** How the server has read the file. It says so in a plan, and when it refuses a file for its columns. */
interface Layout {
  columns?: ImportColumn[];
  headerLine?: number;
}

interface Props {
  upload: Upload;
  /** With the report, once the import has been applied. */
  onFinish: (report?: ImportReport) => void;
}

export function ImportPlan({ upload, onFinish }: Props): ReactNode {
  const path = `${useOrganizationPath()}/import`;
  const [typed, setTyped] = useState(DEFAULT_OPTIONS);
  const [options] = useDebouncedValue(typed, TYPING_PAUSE_MS * 2);
  const url = importUrl(path, options, { dryRun: true });
  const plan = useQuery({
    queryKey: [url, upload.id],
    queryFn: ({ signal }) => send<ImportReport>('POST', url, upload.bytes, signal),
    // A plan must not change unnoticed while someone reads it.
    staleTime: 'static',
  });
  const refusal: Layout & { field?: string } = plan.error instanceof ApiError ? plan.error.body : {};
  // The last columns stay up while the next plan is made, so that a choice does not take the focus away.
  const [layout, setLayout] = useState<Layout>({});
  const latest = plan.data ?? refusal;
  if (latest.columns && latest !== layout) setLayout(latest);
  const { columns, headerLine } = layout;
  const shownHeader = headerLine === undefined ? '' : typed.headerLine || String(headerLine);
  const { field } = refusal;
  const errors =
    field && ['format', 'encoding', 'minId', 'membershipExpires', 'membershipReason'].includes(field)
      ? { [field]: plan.error!.message }
      : undefined;
  return (
    <>
      <ImportOptions options={typed} errors={errors ?? {}} onChange={setTyped} />
      {shownHeader && (
        <ImportHeader
          upload={upload}
          encoding={typed.encoding}
          line={Number(shownHeader)}
          // Another header has other titles, so the meanings chosen so far no longer apply.
          onChange={(line) => setTyped({ ...typed, headerLine: line, column: new Map() })}
        />
      )}
      {columns?.length ? (
        <ImportColumns
          columns={columns}
          options={typed}
          // The meanings were chosen for the header on screen, so the server must not guess another.
          onChange={(chosen) => setTyped({ ...chosen, headerLine: shownHeader })}
        />
      ) : null}
      <Divider />
      <Title order={3} size="h2">
        Plan
      </Title>
      {!errors && (
        <Loaded query={plan}>
          {(report) => (
            <Decision
              key={plan.dataUpdatedAt}
              {...{ path, upload, options, onFinish }}
              planned={report}
              stale={typed !== options}
            />
          )}
        </Loaded>
      )}
    </>
  );
}

interface DecisionProps extends Props {
  path: string;
  options: Options;
  planned: ImportReport;
  /** The options have changed since this plan was made. */
  stale: boolean;
}

function Decision({ path, upload, options, planned, stale, onFinish }: DecisionProps): ReactNode {
  const [report, setReport] = useState(planned);
  const [confirm, setConfirm] = useState(false);
  const apply = useChange(
    () => send<ImportReport>('POST', importUrl(path, options, { confirm, expect: report.id }), upload.bytes),
    {
      onSuccess: onFinish,
      // The directory has changed since the plan was made, and the refusal carries the new one.
      onError: (error) => {
        if (!(error instanceof ApiError && error.body.report)) return;
        setReport(error.body.report);
        setConfirm(false);
      },
    },
  );
  const saving = useChange(() =>
    download(
      'POST',
      importUrl(path, options, { dryRun: true, report: 'csv' }),
      'import-plan.csv',
      upload.bytes,
    ),
  );
  const isUndecided = report.problems.some(({ needsAnswer }) => needsAnswer);
  const isBlocked = isUndecided || (report.problems.length > 0 && !options.skipInvalid);
  const isEmpty = report.changes.every(({ action }) => action === 'skip');
  const isUnconfirmed = report.needsConfirmation !== undefined && !confirm;
  return (
    <>
      <Report report={report} />
      {isBlocked && (
        <Notice kind="warning">
          {isUndecided
            ? 'The problems above say what must be settled before this file can be imported.'
            : `Correct the problems and choose the file again, or tick “${LABELS.skipInvalid}”.`}
        </Notice>
      )}
      {isEmpty && !isBlocked && (
        <Notice kind="info">
          This file would change nothing.
          {options.addOnly && ` To replace stored values, choose “${LABELS.followFile}”.`}
        </Notice>
      )}
      {report.needsConfirmation && (
        <Notice kind="warning">
          {report.needsConfirmation}
          <Checkbox
            mt="xs"
            radius="sm"
            label="Go ahead all the same"
            checked={confirm}
            onChange={({ target }) => setConfirm(target.checked)}
          />
        </Notice>
      )}
      {apply.error && <Notice kind="error">{apply.error.message}</Notice>}
      {saving.error && <Notice kind="error">{saving.error.message}</Notice>}
      <Group justify="end" gap="sm">
        <Button variant="default" mr="auto" loading={saving.isPending} onClick={() => saving.mutate()}>
          Download the full plan
        </Button>
        <Button variant="default" disabled={apply.isPending} onClick={() => onFinish()}>
          Cancel
        </Button>
        <Button
          disabled={stale || isBlocked || isEmpty || isUnconfirmed}
          loading={apply.isPending}
          onClick={() => apply.mutate()}
        >
          Apply import
        </Button>
      </Group>
    </>
  );
}
