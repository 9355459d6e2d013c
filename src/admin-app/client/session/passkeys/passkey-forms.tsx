import { Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { OwnPasskeysView, PasskeyView } from '../../../../sessions/passkeys/passkey.dto.js';
import { send } from '../../api/http.js';
import { TextField } from '../../forms/fields.js';
import { Form } from '../../forms/form.js';
import { useApiForm } from '../../forms/use-api-form.js';
import { useProof } from './use-proof.js';
import { createPasskey } from './webauthn.js';

export const OWN_PASSKEYS = '/session/passkeys';

interface Props {
  own: OwnPasskeysView;
  passkey: PasskeyView;
  close: () => void;
}

export function AddPasskeyForm({
  own,
  close,
  onDone = close,
}: Omit<Props, 'passkey'> & { onDone?: () => void }): ReactNode {
  const proof = useProof(own);
  const form = useApiForm({
    initialValues: { name: '', password: '', code: '' },
    // Checked here too, because the server sees the name only after the device has made the passkey.
    validate: { name: (text) => ([...text.trim()].length > 256 ? 'Use 256 characters at most.' : null) },
    async submit(values) {
      const credential = await createPasskey(
        await send('POST', `${OWN_PASSKEYS}/options`, await proof.collect(values)),
      );
      return send('POST', OWN_PASSKEYS, { name: values.name.trim() || undefined, credential });
    },
    done: 'Passkey added',
    onSuccess: onDone,
  });
  return (
    <Form of={form} action="Add" disabled={!proof.ready} onCancel={close}>
      <TextField
        of={form}
        name="name"
        label="Name"
        description="Where you keep it, such as “Work laptop”."
        placeholder="Passkey"
        first
      />
      {proof.fields(form)}
    </Form>
  );
}

export function RenamePasskeyForm({ passkey, close }: Omit<Props, 'own'>): ReactNode {
  const form = useApiForm({
    initialValues: { name: passkey.name },
    submit: ({ name }) => send('PATCH', `${OWN_PASSKEYS}/${passkey.id}`, { name: name.trim() }),
    done: 'Passkey renamed',
    onSuccess: close,
  });
  return (
    <Form of={form} action="Save" onCancel={close}>
      <TextField of={form} name="name" label="Name" first />
    </Form>
  );
}

export function RemovePasskeyForm({ own, passkey, close }: Props): ReactNode {
  const proof = useProof(own);
  const form = useApiForm({
    initialValues: { password: '', code: '' },
    submit: async (values) =>
      send('POST', `${OWN_PASSKEYS}/${passkey.id}/remove`, await proof.collect(values)),
    done: 'Passkey removed',
    onSuccess: close,
  });
  return (
    <Form of={form} action="Remove" danger disabled={!proof.ready} onCancel={close}>
      <Text size="sm">
        <b>{passkey.name}</b> will no longer sign you in, and you will be signed out everywhere else. Your API
        keys keep working.
      </Text>
      {proof.fields(form)}
    </Form>
  );
}
