import { Badge } from '@mantine/core';
import { IconPlus } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { OrganizationView } from '../api/types.js';
import type { Column } from '../components/data-table.js';
import { DialogButton } from '../components/dialog-button.js';
import { NameCell } from '../components/name-cell.js';
import { Page } from '../components/page.js';
import { PagedTable } from '../components/paged-table.js';
import { Section } from '../components/section.js';
import { Time } from '../components/time.js';
import { useSession } from '../session/session.js';
import { OrganizationForm } from './organization-form.js';
import { organizationPath } from './organization-path.js';

const COLUMNS: Column<OrganizationView>[] = [
  {
    label: 'Organization',
    cell: ({ name, displayName }) => (
      <NameCell name={displayName} detail={name} to={organizationPath(name)} />
    ),
  },
  {
    label: 'SCIM',
    short: true,
    cell: ({ scimEnabled }) => (
      <Badge color={scimEnabled ? 'green' : 'gray'}>{scimEnabled ? 'On' : 'Off'}</Badge>
    ),
  },
  { label: 'Created', short: true, cell: ({ created }) => <Time at={created} to="day" /> },
];

export function OrganizationsPage(): ReactNode {
  const { role } = useSession();
  return (
    <Page
      title="Organizations"
      description="Each organization has its own users, groups and SCIM endpoint."
      actions={
        role === 'platform-admin' && (
          <DialogButton label="Create organization" icon={IconPlus} look="filled">
            {(close) => <OrganizationForm close={close} />}
          </DialogButton>
        )
      }
    >
      <Section>
        <PagedTable
          label="Organizations"
          path="/organizations"
          columns={COLUMNS}
          rowKey={({ name }) => name}
          empty="No organizations yet. Create one to hold your users and groups."
        />
      </Section>
    </Page>
  );
}
