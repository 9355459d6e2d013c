import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { send } from '../api/http.js';
import type { OrganizationView } from '../api/types.js';
import { TextField } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { organizationPath } from './organization-path.js';

const NAME_HINT =
  'Short and in lower case, such as acme. It is used in URLs and at sign-in, and cannot be changed.';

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
      <TextField of={form} name="name" label="Name" kind="exact" first description={NAME_HINT} />
      <TextField of={form} name="displayName" label="Display name" description="Optional." />
    </Form>
  );
}
