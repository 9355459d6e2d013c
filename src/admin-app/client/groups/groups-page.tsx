import { IconPlus } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { DialogButton } from '../components/dialog-button.js';
import { Page } from '../components/page.js';
import { PagedTable } from '../components/paged-table.js';
import { Section } from '../components/section.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { groupColumns } from './group-columns.js';
import { GroupForm } from './group-form.js';

export function GroupsPage(): ReactNode {
  const base = useOrganizationPath();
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
          columns={groupColumns(base)}
          empty="No groups yet. Create one, such as slurm-users."
        />
      </Section>
    </Page>
  );
}
