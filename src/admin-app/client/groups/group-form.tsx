import { isNotEmpty } from '@mantine/form';
import { type ReactNode, useState } from 'react';
import { useNavigate } from 'react-router';
import { send, withQuery } from '../api/http.js';
import type { GroupView, Listing } from '../api/types.js';
import { type ApiRequest, RemovalConfirmation } from '../consumers/removal.js';
import { edited, wholeNumber } from '../forms/api-values.js';
import { TextField } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { LargeIdWarning } from '../users/large-id-warning.js';

const HINTS = {
  create: {
    name: 'Optional. If blank, it is made from the name.',
    gid: 'Optional. If blank, the next free GID is used.',
  },
  edit: {
    name: 'Clusters that ask for the old name keep admitting the members.',
    gid: 'Files on a cluster keep the old GID.',
  },
};

type GroupValues = { displayName: string; posix: { name: string; gid: string } };

function groupValues(group: GroupView | undefined): GroupValues {
  return {
    displayName: group?.displayName ?? '',
    posix: { name: group?.posix.name ?? '', gid: String(group?.posix.gid ?? '') },
  };
}

/** Stops the form before it saves, so that the admin can first see what taking the name would do. */
class NameOfOtherGroup extends Error {
  constructor(
    readonly posixName: string,
    readonly owner: GroupView,
    readonly request: ApiRequest,
  ) {
    super(`Nothing was saved. The name ${posixName} still means the group ${owner.displayName}.`);
  }
}

/** Finds the group that a cluster gets today when it asks for `name`, unless that is the group's POSIX name. */
async function findOwnerOfName(groupsPath: string, name: string): Promise<GroupView | undefined> {
  const { items } = await send<Listing<GroupView>>('GET', withQuery(groupsPath, { named: name }));
  // The server refuses a POSIX name that is in use, and the form shows that beside the field.
  return items.find(({ posix }) => posix.name.toLowerCase() !== name.toLowerCase());
}

/** Edits `group`, or creates a group if none is given. */
export function GroupForm({ group, close }: { group?: GroupView; close: () => void }): ReactNode {
  const groups = `${useOrganizationPath()}/groups`;
  const navigate = useNavigate();
  const [initialValues] = useState(() => groupValues(group));
  const [answered, setAnswered] = useState<Error>();

  async function save({ displayName, posix }: GroupValues): Promise<GroupView> {
    const { name, gid } = edited(initialValues.posix, posix);
    const request = {
      method: group ? 'PATCH' : 'POST',
      path: group ? `${groups}/${group.id}` : groups,
      body: {
        ...edited({ displayName: initialValues.displayName }, { displayName }),
        posix: { name, gid: wholeNumber(gid) },
      },
    };
    const owner = name && (await findOwnerOfName(groups, name));
    if (owner && owner.id !== group?.id) throw new NameOfOtherGroup(name, owner, request);
    return send(request.method, request.path, request.body);
  }

  const afterSaving = {
    done(saved: GroupView): string {
      if (!group) return 'Group created';
      const isSame = JSON.stringify(groupValues(saved)) === JSON.stringify(initialValues);
      return isSame ? 'Nothing was changed' : 'Group saved';
    },
    leaves: !group,
    onSuccess: ({ id }: GroupView) => (group ? close() : void navigate(`${groups}/${id}`)),
  };
  const form = useApiForm({
    initialValues,
    validate: { displayName: isNotEmpty('Enter a name.') },
    submit: save,
    ...afterSaving,
  });

  const { error } = form;
  if (error instanceof NameOfOtherGroup && error !== answered) {
    return (
      <RemovalConfirmation
        action="Take the name"
        request={error.request}
        close={() => setAnswered(error)}
        {...afterSaving}
      >
        Today the name <b>{error.posixName}</b> means the group <b>{error.owner.displayName}</b>. If this
        group takes it, a cluster that asks for that name admits the members of this group instead.
      </RemovalConfirmation>
    );
  }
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
