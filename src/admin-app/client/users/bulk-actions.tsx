import { Select } from '@mantine/core';
import { isNotEmpty } from '@mantine/form';
import { IconBan, IconCircleCheck, IconLink, IconPlus, IconTrash, IconX } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { send } from '../api/http.js';
import type { BulkResult, GroupView } from '../api/types.js';
import { DialogButton } from '../components/dialog-button.js';
import { counted } from '../components/format.js';
import type { Selection } from '../components/use-selection.js';
import { useSuggestions } from '../components/use-suggestions.js';
import { type ApiRequest, RemovalButton } from '../consumers/removal.js';
import { restore } from '../deleted/restore.js';
import { ConfirmButton } from '../forms/confirm-button.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { changeMembers, describeAdded } from '../groups/members.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { useSession } from '../session/session.js';
import { BulkInvitationForm } from './bulk-invitation-form.js';

/** What can be done to the selected users. On the page of their `group` they leave it, and are not deleted. */
export function BulkActions({ selection, group }: { selection: Selection; group?: GroupView }): ReactNode {
  const base = useOrganizationPath();
  const { ids, clear } = selection;
  const path = `${base}/users/bulk`;
  const users = counted(ids.length, 'user');
  const ownAccount = selection.has(useSession().id) && <b> You are among them, and will be locked out.</b>;
  const run = (action: string): Promise<BulkResult> => send('POST', path, { action, users: ids });
  const bulk = (action: string): ApiRequest => ({ method: 'POST', path, body: { action, users: ids } });
  return (
    <>
      <DialogButton label="Invite" title={`Invite ${users}`} icon={IconLink}>
        {(close) => <BulkInvitationForm invite={() => run('invite')} close={close} />}
      </DialogButton>
      <DialogButton label="Add to group" title={`Add ${users} to a group`} icon={IconPlus}>
        {(close) => <AddToGroupForm selection={selection} close={close} />}
      </DialogButton>
      <ConfirmButton
        label="Enable"
        title={`Enable ${users}?`}
        icon={IconCircleCheck}
        run={() => run('enable')}
        done={`${users} enabled`}
        onSuccess={clear}
        danger={false}
      >
        Those who are disabled return, at the next sync, to each cluster that admits their groups.
      </ConfirmButton>
      <RemovalButton
        label="Disable"
        title={`Disable ${users}?`}
        icon={IconBan}
        request={bulk('disable')}
        done={`${users} disabled`}
        onSuccess={clear}
      >
        They are signed out at once, and leave each cluster at its next sync. Their UIDs, keys and groups are
        kept, so you can enable them again.{ownAccount}
      </RemovalButton>
      {group ? (
        <RemovalButton
          label="Remove from group"
          title={`Remove ${users} from the group?`}
          icon={IconX}
          request={{ method: 'PATCH', path: `${base}/groups/${group.id}/members`, body: { remove: ids } }}
          done={`${users} removed from the group`}
          onSuccess={clear}
        >
          They leave <b>{group.displayName}</b>, and at the next sync any cluster that admits them only
          through it.
        </RemovalButton>
      ) : (
        <RemovalButton
          label="Delete"
          title={`Delete ${users}?`}
          icon={IconTrash}
          undo={() => restore(base, ids)}
          request={bulk('delete')}
          done={`${users} deleted`}
          onSuccess={clear}
        >
          They leave each cluster at its next sync. You can restore them for 30 days.{ownAccount}
        </RemovalButton>
      )}
    </>
  );
}

function AddToGroupForm({ selection, close }: { selection: Selection; close: () => void }): ReactNode {
  const base = useOrganizationPath();
  const groups = useSuggestions<GroupView>(`${base}/groups`, ({ id, displayName }) => ({
    value: id,
    label: displayName,
  }));
  const form = useApiForm({
    initialValues: { group: '' },
    validate: { group: isNotEmpty('Choose a group.') },
    submit: ({ group }) => changeMembers(base, group, { add: selection.ids }),
    done: describeAdded,
    onSuccess: close,
  });
  return (
    <Form of={form} action="Add" onCancel={close}>
      <Select label="Group" {...groups} {...form.field('group')} />
    </Form>
  );
}
