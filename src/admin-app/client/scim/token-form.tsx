import { Text, TextInput } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { send } from '../api/http.js';
import type { NewTokenView } from '../api/types.js';
import { ShownOnce } from '../components/shown-once.js';
import { wholeNumber } from '../forms/api-values.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';

export function TokenForm({ path, close }: { path: string; close: () => void }): ReactNode {
  const [created, setCreated] = useState<NewTokenView>();
  const form = useApiForm({
    initialValues: { name: '', duration: '' },
    // The API reads 0 as "never", which is not what someone who types it is likely to mean.
    validate: {
      duration: (text) =>
        /^(0*[1-9]\d*)?$/.test(text.trim()) ? null : 'Enter a whole number of days, or leave it blank.',
    },
    submit: ({ name, duration }) =>
      send<NewTokenView>('POST', path, {
        name: name.trim(),
        duration: wholeNumber(duration.trim() || undefined),
      }),
    onSuccess: setCreated,
  });
  if (created) {
    return (
      <ShownOnce label="Token" secret={created.token} close={close}>
        Copy this token now and keep it secret. It is shown only once, and cannot be recovered after you close
        this dialog.
      </ShownOnce>
    );
  }
  return (
    <Form of={form} action="Create" onCancel={close}>
      <TextInput
        label="Name"
        description="What will use it, such as the cluster's name."
        autoComplete="off"
        data-autofocus
        {...form.field('name')}
      />
      <TextInput
        label="Expiration"
        description="Optional, in days. Leave it blank for a token that never expires."
        placeholder="Never"
        inputMode="numeric"
        rightSectionWidth={56}
        rightSectionPointerEvents="none"
        rightSection={
          <Text size="sm" c="dimmed">
            days
          </Text>
        }
        {...form.field('duration')}
      />
    </Form>
  );
}
