import { Group, Stack, Text } from '@mantine/core';
import { IconUsers } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { AdmittedUserView } from '../../../cluster/cluster.dto.js';
import { withQuery } from '../api/http.js';
import type { ClusterView, TokenView } from '../api/types.js';
import type { Column } from '../components/data-table.js';
import { DialogButton } from '../components/dialog-button.js';
import { counted } from '../components/format.js';
import { NameCell } from '../components/name-cell.js';
import { Notice } from '../components/notice.js';
import { PagedTable } from '../components/paged-table.js';
import { useOrganizationPath } from '../organizations/organization-path.js';

interface Props {
  cluster: ClusterView;
  /** The token that the cluster will use, if it is limited to groups. */
  limitedToken: TokenView | undefined;
}

const COLUMNS: Column<AdmittedUserView>[] = [
  { label: 'User', cell: ({ userName, displayName }) => <NameCell name={displayName} detail={userName} /> },
  { label: 'POSIX name', cell: ({ posixName }) => posixName },
  { label: 'UID', short: true, cell: ({ uid }) => uid },
];

/** Who may log in with the chosen groups and token. */
export function AdmittedUsers({ cluster, limitedToken }: Props): ReactNode {
  const { groups, admitted, passwd } = cluster;
  const path = withQuery(`${useOrganizationPath()}/cluster/users`, {
    groups: groups.map(({ posixName }) => posixName).join(),
    tokenId: limitedToken?.id,
  });
  return (
    <>
      <Summary cluster={cluster} limitedToken={limitedToken} />
      {admitted > 0 && (
        <Stack gap={6}>
          <Group justify="space-between" align="end">
            <Text size="sm" fw={600}>
              Their passwd lines, as nsscache writes them
              {admitted > passwd.length && ` (the first ${passwd.length})`}
            </Text>
            <DialogButton label="List everyone" title="Who may log in" icon={IconUsers} wide>
              {() => <PagedTable label="People" path={path} columns={COLUMNS} empty="Nobody may log in." />}
            </DialogButton>
          </Group>
          <pre className="code-block" role="group" aria-label="passwd preview" tabIndex={0}>
            {passwd.join('\n')}
          </pre>
        </Stack>
      )}
    </>
  );
}

function Summary({ cluster: { groups, admitted }, limitedToken }: Props): ReactNode {
  const people = <b>{counted(admitted, 'person', 'people')}</b>;
  const members = `the active members of ${groups.length === 1 ? 'this group' : 'at least one of these groups'}`;
  if (groups.length === 0 && !limitedToken) {
    return (
      <Notice kind="warning">
        No group is chosen, so everyone who is active in this organization is admitted: {people}.
      </Notice>
    );
  }
  return (
    <Notice kind={admitted === 0 ? 'warning' : 'info'}>
      This admits {people}: {groups.length > 0 ? members : 'the active users'}
      {limitedToken && (
        <>
          {' '}
          whom the token <b>{limitedToken.name}</b> can see
        </>
      )}
      .
    </Notice>
  );
}
