import { isNotEmpty } from '@mantine/form';
import { type ReactNode, useState } from 'react';
import { useNavigate } from 'react-router';
import { send } from '../api/http.js';
import type { GroupView } from '../api/types.js';
import { edited, wholeNumber } from '../forms/api-values.js';
import { TextField } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { LargeIdWarning } from '../users/large-id-warning.js';

const HINTS = {
  create: {
    name: 'Optional. Made from the name when blank.',
    gid: 'Optional. The next free one when blank.',
  },
  edit: {
    name: 'Clusters that list the old name keep admitting its members.',
    gid: 'Files on a cluster keep the old GID.',
  },
};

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
  const hints = group ? HINTS.edit : HINTS.create;
  return (
    <Form of={form} action={group ? 'Save' : 'Create'} onCancel={close}>
      <TextField of={form} name="displayName" label="Name" first />
      <TextField of={form} name="posix.name" label="POSIX name" kind="exact" description={hints.name} />
      <TextField of={form} name="posix.gid" label="GID" kind="number" description={hints.gid} />
      <LargeIdWarning ids={[form.values.posix.gid]} />
    </Form>
  );
}
