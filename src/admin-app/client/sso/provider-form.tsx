import { Checkbox, NativeSelect } from '@mantine/core';
import type { ReactNode } from 'react';
import type { AuthMethodView } from '../../../sessions/oidc/methods/auth-method.dto.js';
import { send } from '../api/http.js';
import { Notice } from '../components/notice.js';
import { edited } from '../forms/api-values.js';
import { FieldGrid, Hint, TextField } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';

interface Props {
  path: string;
  /** The provider to edit. Without it, the form adds one. */
  method?: Required<AuthMethodView>;
  close: () => void;
}

const CLIENT_AUTH_OPTIONS = [
  { value: '', label: 'Automatic' },
  { value: 'client_secret_basic', label: 'HTTP Basic header (client_secret_basic)' },
  { value: 'client_secret_post', label: 'Request body (client_secret_post)' },
];

/** As on the server, a trailing slash makes no difference. */
function isSameIssuer(...issuers: [string, string]): boolean {
  const [typed, stored] = issuers.map((issuer) => issuer.trim().replace(/\/$/, ''));
  return typed === stored;
}

export function ProviderForm({ path, method, close }: Props): ReactNode {
  const texts = {
    name: method?.name ?? '',
    displayName: method?.displayName ?? '',
    issuer: method?.issuer ?? '',
    clientId: method?.clientId ?? '',
    clientSecret: '',
    scopes: method?.scopes ?? '',
    tokenEndpointAuthMethod: method?.tokenEndpointAuthMethod ?? '',
    usernameClaim: method?.usernameClaim ?? '',
    allowedDomains: method?.allowedDomains.join(', ') ?? '',
  };
  const createdUsers = method?.allowNewUserCreation ?? false;
  const form = useApiForm({
    initialValues: { ...texts, allowNewUserCreation: createdUsers },
    async submit({ allowNewUserCreation, ...typed }) {
      const { allowedDomains, usernameClaim, ...changes } = edited(texts, typed);
      const body = {
        ...changes,
        // These two fields are hidden unless users are created, and what the admin cannot see is not saved.
        ...(allowNewUserCreation && {
          usernameClaim,
          allowedDomains: allowedDomains?.split(/[\s,]+/).filter(Boolean),
        }),
        ...(allowNewUserCreation !== createdUsers && { allowNewUserCreation }),
      };
      if (!method) return send('POST', path, body).then(() => 'Provider added');
      const saved = await send('PATCH', `${path}/${method.id}`, body);
      const isUnchanged = !changes.clientSecret && JSON.stringify(saved) === JSON.stringify(method);
      return isUnchanged ? 'Nothing changed' : 'Provider saved';
    },
    done: (message) => message,
    onSuccess: close,
  });
  const { issuer, clientId, allowNewUserCreation, allowedDomains } = form.values;
  const changesIssuer = method && !isSameIssuer(issuer, method.issuer);
  const changesClient = method && !changesIssuer && clientId.trim() !== method.clientId;
  return (
    <Form of={form} action={method ? 'Save' : 'Add'} onCancel={close}>
      <FieldGrid columns={2}>
        <TextField
          of={form}
          name="name"
          label="Name"
          description="A short name, such as google."
          kind="exact"
          first
        />
        <TextField
          of={form}
          name="displayName"
          label="Display name"
          description="Shown after “Sign in with”. If empty, the name is used."
        />
      </FieldGrid>
      <TextField
        of={form}
        name="issuer"
        label="Issuer"
        description="Such as https://accounts.google.com."
        kind="exact"
      />
      {changesIssuer && (
        <Notice kind="warning">
          Changing the issuer unlinks the accounts at the old one. Enter the client secret for the new issuer
          too.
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
      {changesClient && (
        <Notice kind="warning">
          Some providers, including Entra ID, identify each person differently for each client ID. With such a
          provider, changing the client ID breaks every linked account, and each person will need a new
          invitation. If only the secret has expired, keep the client ID and change the secret.
        </Notice>
      )}
      <FieldGrid columns={2}>
        <TextField
          of={form}
          name="scopes"
          label="Scopes"
          description="Optional, separated by spaces."
          placeholder="openid email profile"
          kind="exact"
        />
        <NativeSelect
          label="Client authentication"
          description="How the client secret is sent."
          data={CLIENT_AUTH_OPTIONS}
          {...form.field('tokenEndpointAuthMethod')}
        />
      </FieldGrid>
      <Checkbox
        label="Create users who are not yet here"
        description="An unknown person who signs in becomes a member, in no group."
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
            description="Optional. By default, the email address."
            kind="exact"
          />
        </FieldGrid>
      )}
      {allowNewUserCreation && !allowedDomains.trim() && (
        <Notice kind="warning">
          Without email domains, everyone who can sign in at the provider can join. With Google, that is
          anyone in the world.
        </Notice>
      )}
      {allowNewUserCreation && allowedDomains.trim() && (
        <Hint>
          Only addresses that the provider has verified count. Entra ID, CILogon and Globus do not report
          this, so invite their users instead.
        </Hint>
      )}
    </Form>
  );
}
