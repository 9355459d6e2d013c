import { Divider, NativeSelect, SimpleGrid, Text, TextInput } from '@mantine/core';
import { isNotEmpty } from '@mantine/form';
import { type ReactNode, useState } from 'react';
import { useNavigate } from 'react-router';
import { send } from '../api/http.js';
import type { UserView } from '../api/types.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { PublicKeyInput } from './public-key-input.js';
import { userBody, userValues } from './user-values.js';

const ROLES = [
  { value: 'member', label: 'Member' },
  { value: 'admin', label: 'Admin' },
];

/** Edits `user`, or creates one. */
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
    done: user ? 'User saved' : 'User created',
    leaves: !user,
    onSuccess: ({ id }) => (user ? close() : void navigate(`${users}/${id}`)),
  });
  const whenNew = (text: string): string | undefined => (user ? undefined : text);
  return (
    <Form of={form} action={user ? 'Save' : 'Create'} onCancel={close}>
      {!user && (
        <Text size="sm" c="dimmed">
          Only the username is needed. An admin manages this whole organization; a member, their own keys.
        </Text>
      )}
      <SimpleGrid cols={{ base: 1, xs: 3 }} verticalSpacing="sm">
        <TextInput
          label="Username"
          autoComplete="off"
          autoCapitalize="none"
          data-autofocus
          {...form.field('userName')}
        />
        <TextInput
          label="Email"
          inputMode="email"
          autoComplete="off"
          autoCapitalize="none"
          {...form.field('email')}
        />
        <NativeSelect label="Role" data={ROLES} {...form.field('role')} />
        <TextInput label="Given name" autoComplete="off" {...form.field('givenName')} />
        <TextInput label="Family name" autoComplete="off" {...form.field('familyName')} />
        <TextInput label="Display name" placeholder="Given and family name" {...form.field('displayName')} />
        <TextInput label="External ID" {...form.field('externalId')} />
      </SimpleGrid>
      <Divider label="POSIX identity" labelPosition="left" />
      {user && (
        <Text size="sm" c="dimmed">
          Files on a cluster belong to a UID and GID. They do not follow when you change one here.
        </Text>
      )}
      <SimpleGrid cols={{ base: 1, xs: 3 }} verticalSpacing="sm">
        <TextInput
          label="POSIX name"
          placeholder={whenNew('From the username')}
          autoCapitalize="none"
          {...form.field('posix.username')}
        />
        <TextInput
          label="UID"
          placeholder={whenNew('Next free')}
          inputMode="numeric"
          {...form.field('posix.uid')}
        />
        <TextInput
          label="Primary GID"
          placeholder={whenNew('Same as the UID')}
          inputMode="numeric"
          {...form.field('posix.gid')}
        />
        <TextInput
          label="Home directory"
          placeholder={whenNew('/home/<POSIX name>')}
          {...form.field('posix.home')}
        />
        <TextInput label="Shell" placeholder={whenNew('/bin/bash')} {...form.field('posix.shell')} />
      </SimpleGrid>
      {!user && <PublicKeyInput rows={2} {...form.field('sshKeys')} />}
    </Form>
  );
}
