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
import { ACTOR_AND_TIME_COLUMNS } from './event-columns.js';

const PAGE_SIZE = 10;
const SHOWN_BELOW_A_SENTENCE = ['via', 'because', 'expires', 'reason'];

/** Describes a change of membership or of status in one sentence. Other changes are listed field by field. */
function sentenceFor({ action, target, details }: AuditEventView): string | undefined {
  const { userName, active, ...others } = details as { userName?: string; active?: { to: boolean } };
  if (action === 'membership.add') return `Added ${userName} to ${target?.name}`;
  if (action === 'membership.remove') return `Removed ${userName} from ${target?.name}`;
  if (action === 'membership.update') return `Changed ${userName}’s membership of ${target?.name}`;
  if (action === 'membership.expire') return `${userName}’s membership of ${target?.name} ended`;
  if (action !== 'user.update' || !active || userName || Object.keys(others).length > 0) return undefined;
  return active.to ? 'User enabled' : 'User disabled';
}

function changeCell(event: AuditEventView): ReactNode {
  const { action, details } = event;
  const sentence = sentenceFor(event);
  const extras = Object.entries(details).filter(([name]) => SHOWN_BELOW_A_SENTENCE.includes(name));
  return (
    <WithDetails details={describeDetails(sentence ? Object.fromEntries(extras) : details)}>
      <Text inherit fw={600}>
        {sentence ?? actionLabel(action)}
      </Text>
    </WithDetails>
  );
}

const COLUMNS: Column<AuditEventView>[] = [{ label: 'Change', cell: changeCell }, ...ACTOR_AND_TIME_COLUMNS];

/** Lists the changes to the user or group at `path`. */
export function History({ path }: { path: string }): ReactNode {
  // Not kept in the URL, where `page` belongs to the list of members or groups on the same page.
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
