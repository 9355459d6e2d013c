import { Text } from '@mantine/core';
import {
  IconBan,
  IconCircleCheck,
  IconClock,
  IconLink,
  IconPlus,
  IconTrash,
  IconX,
} from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { send } from '../api/http.js';
import type { BulkResult, GroupView } from '../api/types.js';
import { DialogButton } from '../components/dialog-button.js';
import { counted } from '../components/format.js';
import type { Selection } from '../components/use-selection.js';
import { type ApiRequest, RemovalButton } from '../consumers/removal.js';
import { restore } from '../deleted/restore.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { describeRemoved } from '../groups/members.js';
import { AddToGroupForm, EditMembershipForm } from '../groups/membership-forms.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { useSession } from '../session/session.js';
import { BulkInvitationForm } from './bulk-invitation-form.js';
import { hasPassed } from './days.js';
import { SelectedNames, SkippingUsers } from './selected-users.js';

/** The actions for the selected users. On a group's page, "Remove from group" takes the place of "Delete". */
export function BulkActions({ selection, group }: { selection: Selection; group?: GroupView }): ReactNode {
  const base = useOrganizationPath();
  const { ids, clear } = selection;
  const users = counted(ids.length, 'user');
  const names = <SelectedNames ids={ids} />;
  const ownAccountWarning = selection.has(useSession().id) && (
    <b> You are among them, and will be locked out.</b>
  );
  const bulk = (action: string): ApiRequest => ({
    method: 'POST',
    path: `${base}/users/bulk`,
    body: { action, users: ids },
  });
  return (
    <>
      <DialogButton label="Invite" title={`Invite ${users}`} icon={IconLink}>
        {(close) => (
          <SkippingUsers
            ids={ids}
            mustSkip={({ active }) => !active}
            reason="Disabled users cannot be invited."
          >
            {(others, skipped) => <BulkInvitationForm ids={others} skipped={skipped} close={close} />}
          </SkippingUsers>
        )}
      </DialogButton>
      <DialogButton label="Add to group" title={`Add ${users} to a group`} icon={IconPlus}>
        {(close) => (
          <AddToGroupForm userIds={ids} ends="never" close={close}>
            <Text size="sm">Choose a group for {names}.</Text>
          </AddToGroupForm>
        )}
      </DialogButton>
      {group && (
        <DialogButton
          label="Set an end"
          title={`Set an end for ${counted(ids.length, 'membership')}`}
          icon={IconClock}
        >
          {(close) => <EditMembershipForm groupId={group.id} userIds={ids} close={close} />}
        </DialogButton>
      )}
      <DialogButton label="Enable" title={`Enable ${users}?`} icon={IconCircleCheck}>
        {(close) => (
          <SkippingUsers
            ids={ids}
            mustSkip={({ active, expires }) => !active && hasPassed(expires)}
            reason="A user whose end date has passed can be enabled only on their own page."
          >
            {(others, skipped) => (
              <EnableForm ids={others} skipped={skipped} onSuccess={clear} close={close} />
            )}
          </SkippingUsers>
        )}
      </DialogButton>
      <RemovalButton
        label="Disable"
        title={`Disable ${users}?`}
        icon={IconBan}
        request={bulk('disable')}
        done={(result: BulkResult) => describeResult(result, 'disabled')}
        onSuccess={clear}
      >
        This disables {names}. They are signed out at once, and leave each cluster at its next sync. Their
        UIDs, keys and groups are kept, so you can enable them again.{ownAccountWarning}
      </RemovalButton>
      {group ? (
        <RemovalButton
          label="Remove from group"
          title={`Remove ${users} from the group?`}
          icon={IconX}
          request={{ method: 'PATCH', path: `${base}/groups/${group.id}/members`, body: { remove: ids } }}
          done={describeRemoved}
          onSuccess={clear}
        >
          This removes {names} from <b>{group.displayName}</b>. If a cluster admits them only through this
          group, they lose their login there at its next sync.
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
          This deletes {names}. They leave each cluster at its next sync. You can restore them for 30 days,
          but not their API keys.
          {ownAccountWarning}
        </RemovalButton>
      )}
    </>
  );
}

function describeResult({ matched, changed }: BulkResult, state: 'enabled' | 'disabled'): string {
  if (changed === 0) return `Nothing was changed: they were ${state} already`;
  const unchanged =
    matched > changed ? ` (${counted(matched - changed, 'was', 'were')} ${state} already)` : '';
  return `${counted(changed, 'user')} ${state}${unchanged}`;
}

interface EnableProps {
  ids: string[];
  /** Names the selected users who are left out. */
  skipped: ReactNode;
  onSuccess: () => void;
  close: () => void;
}

function EnableForm({ ids, skipped, onSuccess, close }: EnableProps): ReactNode {
  const path = `${useOrganizationPath()}/users/bulk`;
  const form = useApiForm({
    initialValues: {},
    submit: () => send<BulkResult>('POST', path, { action: 'enable', users: ids }),
    done: (result) => describeResult(result, 'enabled'),
    onSuccess,
  });
  const action = skipped ? `Skip them and enable ${counted(ids.length, 'user')}` : 'Enable';
  return (
    <Form of={form} action={action} onCancel={close}>
      <Text size="sm">
        This enables <SelectedNames ids={ids} />. At the next sync they can log in to each cluster that admits
        one of their groups.
      </Text>
      {skipped}
    </Form>
  );
}
