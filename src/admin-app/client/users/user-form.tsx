import { Divider, NativeSelect } from '@mantine/core';
import { isNotEmpty } from '@mantine/form';
import { type ReactNode, useState } from 'react';
import { useNavigate } from 'react-router';
import { send } from '../api/http.js';
import type { UserView } from '../api/types.js';
import { edited } from '../forms/api-values.js';
import { FieldGrid, Hint, TextField } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { SignInWarnings } from '../session/sign-in-warnings.js';
import { expiresOn } from './days.js';
import { EndDateEffect, EndDateField } from './end-date.js';
import { LargeIdWarning } from './large-id-warning.js';
import { PosixWarnings } from './posix-warnings.js';
import { PublicKeyInput } from './public-key-input.js';
import { userBody, userValues } from './user-values.js';

const ROLES = [
  { value: 'member', label: 'Member' },
  { value: 'admin', label: 'Admin' },
];

const POSIX_FIELDS = [
  { name: 'posix.username', label: 'POSIX name', kind: 'exact', placeholder: 'From the username' },
  { name: 'posix.uid', label: 'UID', kind: 'number', placeholder: 'Next free' },
  { name: 'posix.gid', label: 'Primary GID', kind: 'number', placeholder: 'Same as the UID' },
  { name: 'posix.home', label: 'Home directory', kind: 'exact', placeholder: '/home/<POSIX name>' },
  { name: 'posix.shell', label: 'Shell', kind: 'exact', placeholder: '/bin/bash' },
] as const;

/** Edits `user`, or creates a user if none is given. */
export function UserForm({ user, close }: { user?: UserView; close: () => void }): ReactNode {
  const users = `${useOrganizationPath()}/users`;
  const navigate = useNavigate();
  const [initialValues] = useState(() => userValues(user));
  const form = useApiForm({
    initialValues,
    validate: { userName: isNotEmpty('Enter a username.') },
    submit: (values) =>
      send<UserView>(
        user ? 'PATCH' : 'POST',
        user ? `${users}/${user.id}` : users,
        userBody(initialValues, values),
      ),
    done(saved) {
      if (!user) return 'User created';
      const isSame = JSON.stringify(userValues(saved)) === JSON.stringify(initialValues);
      return isSame ? 'Nothing was changed' : 'User saved';
    },
    leaves: !user,
    onSuccess: ({ id }) => (user ? close() : void navigate(`${users}/${id}`)),
  });
  const { expires, posix } = form.values;
  const isPosixEdited = Object.keys(edited(initialValues.posix, posix)).length > 0;
  return (
    <Form of={form} action={user ? 'Save' : 'Create'} onCancel={close}>
      {!user && (
        <Hint>
          Only the username is needed. An admin manages the whole organization. A member manages only their
          own SSH keys.
        </Hint>
      )}
      <FieldGrid columns={3}>
        <TextField of={form} name="userName" label="Username" kind="exact" first />
        <TextField of={form} name="email" label="Email" kind="email" />
        <NativeSelect label="Role" data={ROLES} {...form.field('role')} />
        <TextField of={form} name="givenName" label="Given name" />
        <TextField of={form} name="familyName" label="Family name" />
        <TextField of={form} name="displayName" label="Display name" placeholder="Given and family name" />
        <TextField of={form} name="externalId" label="External ID" kind="exact" />
        <EndDateField of={form} />
      </FieldGrid>
      {expires !== initialValues.expires && <EndDateEffect user={user} expires={expiresOn(expires)} />}
      {user && <SignInWarnings user={user} role={form.values.role} expires={expiresOn(expires)} />}
      <Divider label="POSIX identity" labelPosition="left" />
      {user && (
        <Hint>
          Files on a cluster belong to a UID and GID. If you change one here, the files keep the old number.
        </Hint>
      )}
      <FieldGrid columns={3}>
        {POSIX_FIELDS.map(({ placeholder, ...field }) => (
          <TextField key={field.name} of={form} placeholder={user ? undefined : placeholder} {...field} />
        ))}
      </FieldGrid>
      <LargeIdWarning ids={[posix.uid, posix.gid]} />
      {isPosixEdited && <PosixWarnings user={user?.id} posix={posix} />}
      {!user && <PublicKeyInput rows={2} {...form.field('sshKeys')} />}
    </Form>
  );
}
