import { TextInput } from '@mantine/core';
import { isNotEmpty } from '@mantine/form';
import { type ReactNode, useState } from 'react';
import { useNavigate } from 'react-router';
import { send } from '../api/http.js';
import type { GroupView } from '../api/types.js';
import { edited, wholeNumber } from '../forms/api-values.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useOrganizationPath } from '../organizations/organization-path.js';

/** Edits `group`, or creates one. */
export function GroupForm({ group, close }: { group?: GroupView; close: () => void }): ReactNode {
  const groups = `${useOrganizationPath()}/groups`;
  const navigate = useNavigate();
  const [initialValues] = useState({
    displayName: group?.displayName ?? '',
    posix: { name: group?.posix.name ?? '', gid: String(group?.posix.gid ?? '') },
  });
  const form = useApiForm({
    initialValues,
    validate: { displayName: isNotEmpty('Enter a name.') },
    submit({ displayName, posix }) {
      const { name, gid } = edited(initialValues.posix, posix);
      return send<GroupView>(group ? 'PATCH' : 'POST', group ? `${groups}/${group.id}` : groups, {
        ...edited({ displayName: initialValues.displayName }, { displayName }),
        posix: { name, gid: wholeNumber(gid) },
      });
    },
    done: group ? 'Group saved' : 'Group created',
    leaves: !group,
    onSuccess: ({ id }) => (group ? close() : void navigate(`${groups}/${id}`)),
  });
  return (
    <Form of={form} action={group ? 'Save' : 'Create'} onCancel={close}>
      <TextInput label="Name" data-autofocus {...form.field('displayName')} />
      <TextInput
        label="POSIX name"
        description={
          group
            ? 'Clusters admit people by this name. If you change it, change their configuration too.'
            : 'Optional. Made from the name when blank.'
        }
        autoCapitalize="none"
        {...form.field('posix.name')}
      />
      <TextInput
        label="GID"
        description={
          group ? 'Files on a cluster keep the old GID.' : 'Optional. The next free one when blank.'
        }
        inputMode="numeric"
        {...form.field('posix.gid')}
      />
    </Form>
  );
}
