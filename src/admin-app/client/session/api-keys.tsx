import { Badge, Checkbox } from '@mantine/core';
import { IconKey, IconTrash } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { ApiKeyView, NewApiKeyView } from '../../../sessions/api-keys/api-keys.controller.js';
import { send } from '../api/http.js';
import { useResource } from '../api/use-resource.js';
import type { Column } from '../components/data-table.js';
import { DialogButton } from '../components/dialog-button.js';
import { LoadedTable } from '../components/loaded-table.js';
import { NameCell } from '../components/name-cell.js';
import { Section } from '../components/section.js';
import { ShownOnce } from '../components/shown-once.js';
import { Time } from '../components/time.js';
import { ConfirmButton } from '../forms/confirm-button.js';
import { TextField } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';

const PATH = '/apikeys';

function expiry({ expiration }: ApiKeyView): ReactNode {
  if (!expiration) return 'Never';
  return Date.parse(expiration) > Date.now() ? (
    <Time at={expiration} to="day" />
  ) : (
    <Badge color="red">Expired</Badge>
  );
}

const COLUMNS: Column<ApiKeyView>[] = [
  { label: 'Title', cell: ({ title, keyHint }) => <NameCell name={title} detail={`…${keyHint}`} /> },
  { label: 'Access', short: true, cell: (key) => (key.readOnly ? 'Read-only' : 'Read and write') },
  { label: 'Created', short: true, cell: (key) => <Time at={key.created} to="day" /> },
  { label: 'Expires', short: true, cell: expiry },
  {
    label: 'Last used',
    short: true,
    cell: (key) => (key.lastUsedAt ? <Time at={key.lastUsedAt} /> : 'Not yet'),
  },
];

function revokeButton({ id, title }: ApiKeyView): ReactNode {
  return (
    <ConfirmButton
      label={`Revoke key ${title}`}
      title="Revoke this API key?"
      icon={IconTrash}
      look="icon"
      run={() => send('DELETE', `${PATH}/${id}`)}
      done="API key revoked"
    >
      Scripts that use <b>{title}</b> stop working at once, and so do the invitations that it issued.
    </ConfirmButton>
  );
}

export function ApiKeys(): ReactNode {
  return (
    <Section
      title="API keys"
      description="A key lets a script act as you, except that it cannot create SCIM tokens, API keys or admins."
      action={
        <DialogButton label="Create API key" icon={IconKey} wide>
          {(close) => <ApiKeyForm close={close} />}
        </DialogButton>
      }
    >
      <LoadedTable
        label="API keys"
        query={useResource<ApiKeyView[]>(PATH)}
        columns={COLUMNS}
        action={revokeButton}
        empty="No API keys yet."
      />
    </Section>
  );
}

function ApiKeyForm({ close }: { close: () => void }): ReactNode {
  const form = useApiForm({
    initialValues: { title: '', duration: '', readOnly: false },
    // The API reads 0 as "never expires", which nobody who types 0 days would expect.
    validate: {
      duration: (text) => (/^\s*0+\s*$/.test(text) ? 'Enter 1 or more, or leave it blank.' : null),
    },
    submit: ({ title, duration, readOnly }) =>
      send<NewApiKeyView>('POST', PATH, { title: title.trim(), duration: duration.trim(), readOnly }),
  });
  return form.answer ? (
    <ShownOnce label="API key" secret={form.answer.key} close={close}>
      Copy this key now: it will not be shown again. Send it as “Authorization: Bearer”.
    </ShownOnce>
  ) : (
    <Form of={form} action="Create" onCancel={close}>
      <TextField of={form} name="title" label="Title" description="Its name in the audit log." first />
      <TextField of={form} name="duration" label="Expiration" kind="number" unit="days" placeholder="Never" />
      <Checkbox
        label="Read-only"
        description="For monitoring and audits. The key cannot change anything."
        {...form.field('readOnly', { type: 'checkbox' })}
      />
    </Form>
  );
}
