import type { RequestView } from '../../../requests/request.dto.js';
import type { Column } from '../components/data-table.js';
import { counted } from '../components/format.js';
import { NameCell } from '../components/name-cell.js';
import { Time } from '../components/time.js';
import { formatEndDate } from '../users/days.js';

const STATUS_LABELS = {
  open: 'Waiting',
  approved: 'Approved',
  declined: 'Declined',
  withdrawn: 'Withdrawn',
  closed: 'Closed',
};

export function describeEnd({ expires, status, group }: RequestView): string {
  if (expires) return formatEndDate(expires);
  return status !== 'approved' && group.maxDays
    ? `${counted(group.maxDays, 'day')} after approval`
    : 'No end';
}

function describeStatus({ status, decidedBy }: RequestView): string {
  const isDecided = status === 'approved' || status === 'declined';
  return STATUS_LABELS[status] + (isDecided ? ` by ${decidedBy}` : '');
}

/** Every column but the person who asked. */
export const REQUEST_COLUMNS: Column<RequestView>[] = [
  { label: 'Group', cell: ({ group, reason }) => <NameCell name={group.displayName} detail={reason} /> },
  { label: 'Asked', short: true, cell: ({ created }) => <Time at={created} to="day" /> },
  { label: 'Until', short: true, cell: describeEnd },
  { label: 'Status', cell: (request) => <NameCell name={describeStatus(request)} detail={request.note} /> },
];
