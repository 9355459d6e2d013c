import { IconPencil, IconTrash } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { send } from '../api/http.js';
import type { OrganizationView } from '../api/types.js';
import { NOTHING_CHANGED } from '../api/use-change.js';
import { useResource } from '../api/use-resource.js';
import { DialogButton } from '../components/dialog-button.js';
import { Facts } from '../components/facts.js';
import { Loaded } from '../components/loaded.js';
import { Page } from '../components/page.js';
import { Section } from '../components/section.js';
import { Time } from '../components/time.js';
import { TextField } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useSession } from '../session/session.js';
import { DeletionForm } from './deletion-form.js';
import { IdRanges } from './id-ranges.js';
import { organizationPath, useOrganizationPath } from './organization-path.js';

interface Props {
  organization: OrganizationView;
}

export function SettingsPage(): ReactNode {
  const canDelete = useSession().role === 'platform-admin';
  return (
    <Page title="Organization settings">
      <Loaded query={useResource<OrganizationView>(useOrganizationPath())}>
        {(organization) => (
          <>
            <Names organization={organization} />
            <IdRanges organization={organization} />
            {canDelete && <Deletion organization={organization} />}
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Names({ organization }: Props): ReactNode {
  const { name, displayName, created } = organization;
  const rename = (
    <DialogButton label="Rename" title="Change the display name" icon={IconPencil}>
      {(close) => <RenameForm organization={organization} close={close} />}
    </DialogButton>
  );
  return (
    <Section
      title="Names"
      description="The short name is part of every cluster's address, so it never changes."
      action={rename}
    >
      <Facts
        of={{ 'Display name': displayName, 'Short name': name, Created: <Time at={created} to="day" /> }}
      />
    </Section>
  );
}

function RenameForm({ organization, close }: Props & { close: () => void }): ReactNode {
  const form = useApiForm({
    initialValues: { displayName: organization.displayName },
    submit: ({ displayName }) =>
      send<OrganizationView>('PATCH', organizationPath(organization.name), {
        displayName: displayName.trim(),
      }),
    done: ({ displayName }) =>
      displayName === organization.displayName ? NOTHING_CHANGED : 'Organization renamed',
    onSuccess: close,
  });
  return (
    <Form of={form} action="Save" onCancel={close}>
      <TextField of={form} name="displayName" label="Display name" first />
    </Form>
  );
}

function Deletion({ organization }: Props): ReactNode {
  return (
    <Section
      title="Delete this organization"
      description="Everything in it is deleted at once, and cannot be restored."
      action={
        <DialogButton label="Delete organization" title="Delete this organization?" icon={IconTrash}>
          {(close) => <DeletionForm organization={organization} close={close} />}
        </DialogButton>
      }
    />
  );
}
