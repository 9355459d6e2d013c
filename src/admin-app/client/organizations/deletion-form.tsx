import { Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { send, withQuery } from '../api/http.js';
import type { OrganizationView } from '../api/types.js';
import { LiveConsumers } from '../consumers/live-consumers.js';
import { TextField } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { organizationPath } from './organization-path.js';

interface Props {
  organization: OrganizationView;
  close: () => void;
}

export function DeletionForm({ organization: { name, displayName }, close }: Props): ReactNode {
  const navigate = useNavigate();
  const form = useApiForm({
    initialValues: { name: '' },
    validate: { name: (text) => (text.trim() === name ? null : 'This is not its short name.') },
    submit: () => send('DELETE', withQuery(organizationPath(name), { name })),
    done: 'Organization deleted',
    leaves: true,
    onSuccess: () => void navigate('/organizations', { replace: true }),
  });
  return (
    <Form of={form} action="Delete" danger onCancel={close}>
      <Text size="sm">
        <b>{displayName}</b> is deleted with its users, groups, tokens and audit log. This cannot be undone.
      </Text>
      <LiveConsumers />
      <TextField of={form} name="name" label={`Type ${name} to confirm`} kind="exact" first />
    </Form>
  );
}
