import { Text } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import type { AuditEventView, Listing } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { type Column, DataTable } from '../components/data-table.js';
import { Loaded } from '../components/loaded.js';
import { Pager } from '../components/pager.js';
import { Section } from '../components/section.js';
import { WithDetails } from '../components/with-details.js';
import { actionLabel } from './audit-actions.js';
import { describeDetails } from './describe-details.js';
import { WHO_AND_WHEN } from './event-columns.js';

const PAGE_SIZE = 10;

/** The changes that give or take access, in words that need no details. */
function sentenceFor({ action, target, details }: AuditEventView): string | undefined {
  const { userName, active, ...others } = details as { userName?: string; active?: { to: boolean } };
  if (action === 'membership.add') return `Added ${userName} to ${target?.name}`;
  if (action === 'membership.remove') return `Removed ${userName} from ${target?.name}`;
  if (action !== 'user.update' || !active || userName || Object.keys(others).length > 0) return undefined;
  return active.to ? 'User enabled' : 'User disabled';
}

function change(event: AuditEventView): ReactNode {
  const { action, details } = event;
  const sentence = sentenceFor(event);
  const { via } = details as { via?: string };
  return (
    <WithDetails details={describeDetails(sentence ? { ...(via && { via }) } : details)}>
      <Text inherit fw={600}>
        {sentence ?? actionLabel(action)}
      </Text>
    </WithDetails>
  );
}

const COLUMNS: Column<AuditEventView>[] = [{ label: 'Change', cell: change }, ...WHO_AND_WHEN];

/** What was done to the user or group at `path`. The URL's page number is for the list above it. */
export function History({ path }: { path: string }): ReactNode {
  const [page, setPage] = useState(1);
  const query = useResource<Listing<AuditEventView>>(`${path}/history`, {
    offset: (page - 1) * PAGE_SIZE,
    limit: PAGE_SIZE,
  });
  return (
    <Section title="History" description="Who changed what, newest first.">
      <Loaded query={query}>
        {({ items, total }) => (
          <>
            <DataTable label="History" rows={items} columns={COLUMNS} empty="Nothing has been recorded." />
            <Pager label="History" page={page} size={PAGE_SIZE} total={total} onChange={setPage} />
          </>
        )}
      </Loaded>
    </Section>
  );
}
