import { TextInput } from '@mantine/core';
import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { send } from '../api/http.js';
import type { OrganizationView } from '../api/types.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { organizationPath } from './organization-path.js';

export function OrganizationForm({ close }: { close: () => void }): ReactNode {
  const navigate = useNavigate();
  const form = useApiForm({
    initialValues: { name: '', displayName: '' },
    submit: ({ name, displayName }) =>
      send<OrganizationView>('POST', '/organizations', {
        name: name.trim(),
        displayName: displayName.trim(),
      }),
    leaves: true,
    onSuccess: ({ name }) => void navigate(organizationPath(name)),
  });
  return (
    <Form of={form} action="Create" onCancel={close}>
      <TextInput
        label="Name"
        description="Short and in lower case, such as acme. It is used in URLs and at sign-in, and cannot be changed."
        autoCapitalize="none"
        data-autofocus
        {...form.field('name')}
      />
      <TextInput label="Display name" description="Optional." {...form.field('displayName')} />
    </Form>
  );
}
