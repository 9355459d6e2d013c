import { Anchor } from '@mantine/core';
import { IconPlus } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { DialogButton } from '../components/dialog-button.js';
import { Page } from '../components/page.js';
import { Section } from '../components/section.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { UserForm } from './user-form.js';
import { UserTable } from './user-table.js';

export function UsersPage(): ReactNode {
  const base = useOrganizationPath();
  return (
    <Page
      title="Users"
      description="The people in this directory, with their POSIX identities and SSH keys."
      actions={
        <DialogButton label="Create user" icon={IconPlus} look="filled" wide>
          {(close) => <UserForm close={close} />}
        </DialogButton>
      }
    >
      <Section>
        <UserTable
          empty={
            <>
              No users yet. Create one, or{' '}
              <Anchor component={Link} to={`${base}/import`} inherit underline="always">
                import a file
              </Anchor>
              .
            </>
          }
        />
      </Section>
    </Page>
  );
}
