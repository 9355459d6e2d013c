import { Badge, Group, Text } from '@mantine/core';
import { IconLink, IconTrash, IconUserPlus } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { PlatformAdminView } from '../../../sessions/platform-admins/platform-admin.dto.js';
import { send } from '../api/http.js';
import type { InvitationView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import type { Column } from '../components/data-table.js';
import { DialogButton } from '../components/dialog-button.js';
import { LoadedTable } from '../components/loaded-table.js';
import { NameCell } from '../components/name-cell.js';
import { Page } from '../components/page.js';
import { Section } from '../components/section.js';
import { ShownOnce } from '../components/shown-once.js';
import { Time } from '../components/time.js';
import { ConfirmButton } from '../forms/confirm-button.js';
import { TextField } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useSession } from './session.js';

const PATH = '/platform-admins';

const STATUSES: Record<PlatformAdminView['invitation'], ReactNode> = {
  accepted: <Badge color="green">Active</Badge>,
  pending: <Badge color="indigo">Invited</Badge>,
  expired: <Badge color="yellow">Link expired</Badge>,
  none: <Badge color="gray">Needs a link</Badge>,
};

const COLUMNS: Column<PlatformAdminView>[] = [
  { label: 'Username', cell: ({ username }) => <NameCell name={username} /> },
  { label: 'Status', short: true, cell: ({ invitation }) => STATUSES[invitation] },
  { label: 'Second factor', short: true, cell: ({ hasFactor }) => (hasFactor ? 'On' : 'Off') },
  { label: 'Passkey', short: true, cell: ({ hasPasskey }) => (hasPasskey ? 'Yes' : 'No') },
];

function AdminActions({ admin }: { admin: PlatformAdminView }): ReactNode {
  const isOwnAccount = useSession().id === admin.id;
  return (
    <Group gap={4} justify="end" wrap="nowrap">
      <DialogButton label={`New link for ${admin.username}`} icon={IconLink} look="icon" wide>
        {(close) => <InviteForm admin={admin} close={close} />}
      </DialogButton>
      <ConfirmButton
        label={`Remove ${admin.username}`}
        title="Remove this platform admin?"
        icon={IconTrash}
        look="icon"
        run={() => send('DELETE', `${PATH}/${admin.id}`)}
        done="Platform admin removed"
      >
        The sessions, API keys and open invitations of <b>{admin.username}</b> end at once, and this cannot be
        undone.
        {isOwnAccount && <b> This is your own account: you will be signed out and cannot sign in again.</b>}
      </ConfirmButton>
    </Group>
  );
}

export function PlatformAdminsPage(): ReactNode {
  const admins = useResource<PlatformAdminView[]>(PATH);
  return (
    <Page
      title="Platform admins"
      description="They administer every organization on this server."
      actions={
        <DialogButton label="Invite platform admin" icon={IconUserPlus} look="filled" wide>
          {(close) => <InviteForm close={close} />}
        </DialogButton>
      }
    >
      <Section>
        <LoadedTable
          label="Platform admins"
          query={admins}
          columns={COLUMNS}
          action={(admin) => <AdminActions admin={admin} />}
          empty="None."
        />
      </Section>
    </Page>
  );
}

/** Creates a new link for `admin`. Without `admin`, it adds a platform admin. */
function InviteForm({ admin, close }: { admin?: PlatformAdminView; close: () => void }): ReactNode {
  const form = useApiForm({
    initialValues: { username: '' },
    submit: ({ username }) =>
      admin
        ? send<InvitationView>('POST', `${PATH}/${admin.id}/invitation`)
        : send<InvitationView>('POST', PATH, { username: username.trim() }),
  });
  return form.answer ? (
    <ShownOnce label="Link" secret={form.answer.url} close={close}>
      Whoever opens this link administers every organization, so pass it on with care. It works once, until{' '}
      <Time at={form.answer.expiration} />, and will not be shown again.
    </ShownOnce>
  ) : (
    <Form of={form} action="Create link" onCancel={close}>
      {admin ? (
        <Text size="sm">
          The link lets <b>{admin.username}</b> set a new password or passkey. Any earlier link stops working.
          Using it ends their sessions, revokes their API keys, and removes their old password and passkeys.
          Their second factor stays.
        </Text>
      ) : (
        <TextField of={form} name="username" label="Username" kind="exact" first />
      )}
    </Form>
  );
}
