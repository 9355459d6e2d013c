import type { ReactNode } from 'react';
import type { AdmissionView } from '../../../cluster/consumers/admissions.controller.js';
import type { TokenView, UserView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import type { Column } from '../components/data-table.js';
import { LoadedTable } from '../components/loaded-table.js';
import { NameCell } from '../components/name-cell.js';
import { Section } from '../components/section.js';
import { useOrganizationPath } from '../organizations/organization-path.js';

const COLUMNS: Column<AdmissionView>[] = [
  {
    label: 'Token',
    cell: ({ name, hasSynced }) => <NameCell name={name} detail={hasSynced ? null : 'Has not synced yet'} />,
  },
  { label: 'Through', cell: ({ through }) => through.join(', ') || 'Admits everyone' },
];

export function UserClusters({ user }: { user: UserView }): ReactNode {
  const admissions = useResource<AdmissionView[]>(`${useOrganizationPath()}/users/${user.id}/consumers`);
  const tokens = useResource<TokenView[]>(`${useOrganizationPath()}/scim-tokens`);
  if (!tokens.data?.length) return null;
  return (
    <Section
      title="Clusters"
      description="Where this user may log in, according to each SCIM token's limit and the groups that it last asked for."
    >
      <LoadedTable
        label="Clusters"
        query={admissions}
        columns={COLUMNS}
        rowKey={(_, index) => index}
        empty={user.active ? 'No cluster admits this user.' : 'No cluster admits a disabled user.'}
      />
    </Section>
  );
}
