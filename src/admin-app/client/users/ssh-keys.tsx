import { Text } from '@mantine/core';
import { IconPlus, IconTrash } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { send } from '../api/http.js';
import type { SshKeyView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import type { Column } from '../components/data-table.js';
import { DialogButton } from '../components/dialog-button.js';
import { LoadedTable } from '../components/loaded-table.js';
import { NameCell } from '../components/name-cell.js';
import { Section } from '../components/section.js';
import { ConfirmButton } from '../forms/confirm-button.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { PublicKeyInput } from './public-key-input.js';

const COLUMNS: Column<SshKeyView>[] = [
  {
    label: 'Key',
    cell: ({ comment, options }) => <NameCell name={comment || 'No comment'} detail={options} />,
  },
  { label: 'Type', short: true, cell: ({ type }) => type },
  {
    label: 'Fingerprint',
    cell: ({ fingerprint }) => (
      <Text span size="xs" ff="monospace">
        {fingerprint}
      </Text>
    ),
  },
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
      The key <b>{comment || fingerprint}</b> stops working on each cluster at its next sync.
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
        action={removeButton}
        empty="No SSH keys yet."
      />
    </Section>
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
