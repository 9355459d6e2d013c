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
  /** Lists only its members. */
  group?: GroupView;
  controls?: ReactNode;
  action?: (user: UserView) => ReactNode;
  empty: ReactNode;
}

/** Users to search, filter, select and act on together. */
export function UserTable({ group, controls, ...table }: Props): ReactNode {
  const base = useOrganizationPath();
  const query = useUserQuery();
  const matching = withQuery(`${base}/user-ids`, { ...query.filters, group: group?.id });
  const selection = useSelection(matching);
  const find = async (): Promise<string[]> => (await send<UserIds>('GET', matching)).ids;
  return (
    <PagedTable<UserView>
      {...table}
      {...query}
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
