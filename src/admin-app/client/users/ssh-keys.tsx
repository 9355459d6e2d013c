import { Group, Text } from '@mantine/core';
import { IconKeyOff, IconPlus, IconTrash } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { send } from '../api/http.js';
import type { SshKeyView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import type { Column } from '../components/data-table.js';
import { DialogButton } from '../components/dialog-button.js';
import { LoadedTable } from '../components/loaded-table.js';
import { NameCell } from '../components/name-cell.js';
import { Section } from '../components/section.js';
import { RemovalButton } from '../consumers/removal.js';
import { ConfirmButton } from '../forms/confirm-button.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useSession } from '../session/session.js';
import { PublicKeyInput } from './public-key-input.js';

export const WHAT_REVOKING_DOES =
  'is taken from every user who has it, and cannot be added again. Enrolled machines also refuse copies of it in ~/.ssh/authorized_keys. Sessions that are already open go on.';

export const FINGERPRINT_COLUMN: Column<{ fingerprint: string }> = {
  label: 'Fingerprint',
  cell: ({ fingerprint }) => (
    <Text span size="xs" ff="monospace">
      {fingerprint}
    </Text>
  ),
};

const COLUMNS: Column<SshKeyView>[] = [
  {
    label: 'Key',
    cell: ({ comment, options }) => <NameCell name={comment || 'No comment'} detail={options} />,
  },
  { label: 'Type', short: true, cell: ({ type }) => type },
  FINGERPRINT_COLUMN,
];

export function SshKeys({ userPath }: { userPath: string }): ReactNode {
  const path = `${userPath}/ssh-keys`;
  const keys = useResource<SshKeyView[]>(path);
  const removeButton = ({ id, comment, fingerprint }: SshKeyView): ReactNode => (
    <ConfirmButton
      label={`Remove key ${comment || fingerprint}`}
      title="Remove this SSH key?"
      icon={IconTrash}
      look="icon"
      run={() => send('DELETE', `${path}/${id}`)}
      done="Key removed"
    >
      The key <b>{comment || fingerprint}</b> stops working on each cluster at its next sync. If it may have
      been stolen, revoke it instead.
    </ConfirmButton>
  );
  return (
    <Section
      title="SSH keys"
      description="Clusters accept these keys at login."
      action={
        <DialogButton label="Add SSH key" icon={IconPlus} wide>
          {(close) => <KeyForm path={path} close={close} />}
        </DialogButton>
      }
    >
      <LoadedTable
        label="SSH keys"
        query={keys}
        columns={COLUMNS}
        action={(key) => (
          <Group gap={4} wrap="nowrap">
            <RevokeButton sshKey={key} userPath={userPath} />
            {removeButton(key)}
          </Group>
        )}
        empty="No SSH keys yet."
      />
    </Section>
  );
}

function RevokeButton({
  sshKey: { comment, fingerprint },
  userPath,
}: {
  sshKey: SshKeyView;
  userPath: string;
}): ReactNode {
  const path = `${userPath.slice(0, userPath.lastIndexOf('/users/'))}/revoked-keys`;
  const body = { key: fingerprint };
  const props = {
    label: 'Revoke',
    title: 'Revoke this SSH key?',
    icon: IconKeyOff,
    done: 'Key revoked',
    children: (
      <>
        Revoke a key that was lost or stolen. The key <b>{comment || fingerprint}</b> {WHAT_REVOKING_DOES}
      </>
    ),
  };
  // Only admins may see an impact.
  return useSession().role === 'member' ? (
    <ConfirmButton {...props} run={() => send('POST', path, body)} />
  ) : (
    <RemovalButton {...props} request={{ method: 'POST', path, body }} />
  );
}

function KeyForm({ path, close }: { path: string; close: () => void }): ReactNode {
  const form = useApiForm({
    initialValues: { key: '' },
    submit: (values) => send('POST', path, values),
    done: 'Key added',
    onSuccess: close,
  });
  return (
    <Form of={form} action="Add" onCancel={close}>
      <PublicKeyInput rows={5} data-autofocus {...form.field('key')} />
    </Form>
  );
}
