import type { ManagedMemberView } from '../../../groups/managers/managers.dto.js';
import type { Column } from '../components/data-table.js';
import { NameCell } from '../components/name-cell.js';
import { formatEndDate } from '../users/days.js';

/** What keeps a member from logging in for as long as their membership lasts. Only an admin can change that. */
function accountProblem({ active, expires, membership }: ManagedMemberView): string | null {
  if (!active) return 'Disabled';
  const endsSooner = expires && (!membership.expires || expires < membership.expires);
  return endsSooner ? `Ends ${formatEndDate(expires)}` : null;
}

export const MEMBER_COLUMNS: Column<ManagedMemberView>[] = [
  {
    label: 'Member',
    cell: (user) => <NameCell name={user.displayName} detail={user.email ?? user.userName} />,
  },
  {
    label: 'Until',
    short: true,
    cell: ({ membership: { expires } }) => (expires ? formatEndDate(expires) : 'No end'),
  },
  {
    label: 'Reason',
    cell: ({ membership }) => membership.reason,
    needed: ({ membership }) => !!membership.reason,
  },
  { label: 'Account', short: true, cell: accountProblem, needed: (user) => accountProblem(user) !== null },
];
