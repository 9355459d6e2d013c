import type { ReactNode } from 'react';
import { send, withQuery } from '../api/http.js';
import type { GroupView, MemberView, UserIds, UserView } from '../api/types.js';
import type { Column } from '../components/data-table.js';
import { PagedTable } from '../components/paged-table.js';
import { SelectionBar } from '../components/selection-bar.js';
import { useSelection } from '../components/use-selection.js';
import { membershipColumn } from '../groups/membership-column.js';
import { ExtendButton } from '../groups/membership-controls.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { BulkActions } from './bulk-actions.js';
import { userColumns } from './user-columns.js';
import { UserFilters, useUserQuery } from './user-filters.js';

interface Props {
  /** If given, the table lists only this group's members. */
  group?: GroupView;
  controls?: ReactNode;
  /** An action that takes the user off the list must call `deselect`, or they would stay selected unseen. */
  action?: (user: UserView, deselect: () => void) => ReactNode;
  empty: ReactNode;
}

/** A list of users that an admin can search, filter and select from, to act on many at once. */
export function UserTable({ group, controls, action, empty }: Props): ReactNode {
  const base = useOrganizationPath();
  const query = useUserQuery(Boolean(group));
  const matchingIdsUrl = withQuery(`${base}/user-ids`, { ...query.filters, group: group?.id });
  const selection = useSelection(matchingIdsUrl);
  const find = async (): Promise<string[]> => (await send<UserIds>('GET', matchingIdsUrl)).ids;
  const columns: Column<MemberView>[] = userColumns(base);
  // Only the rows of a group's members have a membership.
  if (group)
    columns.splice(
      1,
      0,
      membershipColumn((user) => ({ group, user })),
    );
  return (
    <PagedTable<MemberView>
      {...query}
      empty={empty}
      action={action && ((user) => action(user, () => selection.set([user.id], false)))}
      label={group ? 'Members' : 'Users'}
      path={group ? `${base}/groups/${group.id}/members` : `${base}/users`}
      columns={columns}
      selectable={{ selection, name: ({ userName }) => userName }}
      controls={
        <>
          {controls}
          {group && <ExtendButton group={group} />}
          <UserFilters inGroup={Boolean(group)} />
        </>
      }
      footer={(total) => (
        <SelectionBar selection={selection} all={{ total, find }}>
          <BulkActions selection={selection} group={group} />
        </SelectionBar>
      )}
    />
  );
}
