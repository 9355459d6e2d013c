import type { ReactNode } from 'react';
import type { UserGroupView, UserView } from '../api/types.js';
import { PagedTable } from '../components/paged-table.js';
import { Section } from '../components/section.js';
import { groupColumns } from '../groups/group-columns.js';
import { membershipColumn } from '../groups/membership-column.js';
import { GroupPicker, RemoveMembership } from '../groups/membership-controls.js';
import { useOrganizationPath } from '../organizations/organization-path.js';

const TABLE = { label: 'Groups', empty: 'Not in any group.' };

export function UserGroups({ user }: { user: UserView }): ReactNode {
  const base = useOrganizationPath();
  return (
    <Section title="Groups">
      <PagedTable<UserGroupView>
        {...TABLE}
        path={`${base}/users/${user.id}/groups`}
        columns={[...groupColumns(base), membershipColumn((group) => ({ group, user }))]}
        action={(group) => <RemoveMembership group={group} user={user} />}
        controls={<GroupPicker user={user} />}
      />
    </Section>
  );
}

export function OwnGroups({ userPath }: { userPath: string }): ReactNode {
  return (
    <Section title="Groups">
      <PagedTable<UserGroupView>
        {...TABLE}
        path={`${userPath}/groups`}
        columns={[...groupColumns(), membershipColumn()]}
      />
    </Section>
  );
}
