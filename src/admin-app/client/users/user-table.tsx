import type { ReactNode } from 'react';
import { send, withQuery } from '../api/http.js';
import type { GroupView, UserIds, UserView } from '../api/types.js';
import { PagedTable } from '../components/paged-table.js';
import { SelectionBar } from '../components/selection-bar.js';
import { useSelection } from '../components/use-selection.js';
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
  const query = useUserQuery();
  const matchingIdsUrl = withQuery(`${base}/user-ids`, { ...query.filters, group: group?.id });
  const selection = useSelection(matchingIdsUrl);
  const find = async (): Promise<string[]> => (await send<UserIds>('GET', matchingIdsUrl)).ids;
  return (
    <PagedTable<UserView>
      {...query}
      empty={empty}
      action={action && ((user) => action(user, () => selection.set([user.id], false)))}
      label={group ? 'Members' : 'Users'}
      path={group ? `${base}/groups/${group.id}/members` : `${base}/users`}
      columns={userColumns(base)}
      selectable={{ selection, name: ({ userName }) => userName }}
      controls={
        <>
          {controls}
          <UserFilters />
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
