import { Text } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import type { AuditEventView, Listing } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { type Column, DataTable } from '../components/data-table.js';
import { Loaded } from '../components/loaded.js';
import { Pager } from '../components/pager.js';
import { Section } from '../components/section.js';
import { TwoTone } from '../components/two-tone.js';
import { actionLabel } from './audit-actions.js';
import { describeDetails } from './describe-details.js';
import { WHO_AND_WHEN } from './event-columns.js';

const PAGE_SIZE = 10;

function change({ action, target, details }: AuditEventView): ReactNode {
  const { userName } = details as { userName?: string };
  const sentence = {
    'membership.add': `Added ${userName} to ${target?.name}`,
    'membership.remove': `Removed ${userName} from ${target?.name}`,
  }[action];
  return (
    <TwoTone details={sentence ? [] : describeDetails(details)}>
      <Text inherit fw={600}>
        {sentence ?? actionLabel(action)}
      </Text>
    </TwoTone>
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
