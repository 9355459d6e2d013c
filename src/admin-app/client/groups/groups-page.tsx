import { Checkbox } from '@mantine/core';
import { IconPlus } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { GroupView } from '../api/types.js';
import type { Column } from '../components/data-table.js';
import { DialogButton } from '../components/dialog-button.js';
import { Page } from '../components/page.js';
import { PagedTable } from '../components/paged-table.js';
import { Section } from '../components/section.js';
import { useUrlParameter } from '../components/use-url-parameter.js';
import { describeReview } from '../managers/review-page.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { groupColumns } from './group-columns.js';
import { GroupForm } from './group-form.js';

const REVIEW_COLUMN: Column<GroupView> = {
  label: 'Last review',
  cell: describeReview,
  needed: ({ reviewed }) => reviewed !== null,
};

export function GroupsPage(): ReactNode {
  const base = useOrganizationPath();
  const [unreviewed, setUnreviewed] = useUrlParameter('unreviewed');
  const filter = (
    <Checkbox
      label="Not reviewed for a year"
      radius="sm"
      py={8}
      checked={unreviewed !== ''}
      onChange={({ target }) => setUnreviewed(target.checked ? 'true' : '')}
    />
  );
  const create = (
    <DialogButton label="Create group" icon={IconPlus} look="filled">
      {(close) => <GroupForm close={close} />}
    </DialogButton>
  );
  return (
    <Page
      title="Groups"
      description="Groups become POSIX groups on a cluster, and decide who may log in to it."
      actions={create}
    >
      <Section>
        <PagedTable
          label="Groups"
          path={`${base}/groups`}
          columns={[...groupColumns(base), REVIEW_COLUMN]}
          filters={{ unreviewed: unreviewed !== '' }}
          controls={filter}
          empty="No groups yet. Create one, such as slurm-users."
        />
      </Section>
    </Page>
  );
}
