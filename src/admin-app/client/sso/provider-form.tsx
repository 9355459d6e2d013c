import { Checkbox } from '@mantine/core';
import type { ReactNode } from 'react';
import type { AuthMethodView } from '../../../sessions/oidc/methods/auth-method.dto.js';
import { send } from '../api/http.js';
import { Notice } from '../components/notice.js';
import { edited } from '../forms/api-values.js';
import { FieldGrid, TextField } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';

interface Props {
  path: string;
  /** Given to edit it. */
  method?: Required<AuthMethodView>;
  close: () => void;
}

export function ProviderForm({ path, method, close }: Props): ReactNode {
  const texts = {
    name: method?.name ?? '',
    displayName: method?.displayName ?? '',
    issuer: method?.issuer ?? '',
    clientId: method?.clientId ?? '',
    clientSecret: '',
    scopes: method?.scopes ?? '',
    usernameClaim: method?.usernameClaim ?? '',
    allowedDomains: method?.allowedDomains.join(', ') ?? '',
  };
  const wasOpen = method?.allowNewUserCreation ?? false;
  const form = useApiForm({
    initialValues: { ...texts, allowNewUserCreation: wasOpen },
    submit({ allowNewUserCreation, ...typed }) {
      const { allowedDomains, ...changes } = edited(texts, typed);
      const body = {
        ...changes,
        allowedDomains: allowedDomains?.split(/[\s,]+/).filter(Boolean),
        ...(allowNewUserCreation !== wasOpen && { allowNewUserCreation }),
      };
      return method ? send('PATCH', `${path}/${method.id}`, body) : send('POST', path, body);
    },
    done: method ? 'Provider saved' : 'Provider added',
    onSuccess: close,
  });
  const { issuer, allowNewUserCreation, allowedDomains } = form.values;
  return (
    <Form of={form} action={method ? 'Save' : 'Add'} onCancel={close}>
      <FieldGrid columns={2}>
        <TextField
          of={form}
          name="name"
          label="Name"
          description="Short, such as google."
          kind="exact"
          first
        />
        <TextField
          of={form}
          name="displayName"
          label="Display name"
          description="Optional. Follows “Sign in with”."
        />
      </FieldGrid>
      <TextField
        of={form}
        name="issuer"
        label="Issuer"
        description="Such as https://accounts.google.com."
        kind="exact"
      />
      {method && issuer.trim() !== method.issuer && (
        <Notice kind="warning">
          Another issuer unlinks everyone from this one, and needs its secret entered.
        </Notice>
      )}
      <FieldGrid columns={2}>
        <TextField of={form} name="clientId" label="Client ID" kind="exact" />
        <TextField
          of={form}
          name="clientSecret"
          label="Client secret"
          type="password"
          autoComplete="new-password"
          placeholder={method && 'Unchanged'}
        />
      </FieldGrid>
      <TextField of={form} name="scopes" label="Scopes" placeholder="openid email profile" kind="exact" />
      <Checkbox
        label="Create users who are not yet here"
        description="Each becomes a member in no group."
        {...form.field('allowNewUserCreation', { type: 'checkbox' })}
      />
      {allowNewUserCreation && (
        <FieldGrid columns={2}>
          <TextField
            of={form}
            name="allowedDomains"
            label="Email domains"
            description="Optional, separated by commas."
            kind="exact"
          />
          <TextField
            of={form}
            name="usernameClaim"
            label="Username claim"
            description="Optional. Without it, their email."
            kind="exact"
          />
        </FieldGrid>
      )}
      {allowNewUserCreation && !allowedDomains.trim() && (
        <Notice kind="warning">
          Without domains, everyone whom the provider lets in can join. With Google, that is anyone in the
          world.
        </Notice>
      )}
    </Form>
  );
}
