import { IconCalendarPlus, IconClock, IconX } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { GroupView, Listing, UserView } from '../api/types.js';
import { notifyOfError, useChange } from '../api/use-change.js';
import { useResource } from '../api/use-resource.js';
import { DialogButton } from '../components/dialog-button.js';
import { Picker } from '../components/picker.js';
import { RemovalButton } from '../consumers/removal.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { nameAndUsername } from '../users/match-users.js';
import { changeMembers, describeRemoved } from './members.js';
import { AddMembershipForm, AddToGroupForm, ExtendMembershipsForm } from './membership-forms.js';

interface Membership {
  group: GroupView;
  user: UserView;
}

function useAddMembership(base: string): (membership: Membership) => void {
  async function add({ group, user }: Membership): Promise<string> {
    const { added } = await changeMembers(base, group.id, { add: [user.id] });
    return `${user.userName} ${added > 0 ? 'added to' : 'is already in'} ${group.displayName}`;
  }
  return useChange(add, { done: (message) => message, onError: notifyOfError }).mutate;
}

export function MemberPicker({ group }: { group: GroupView }): ReactNode {
  const base = useOrganizationPath();
  const add = useAddMembership(base);
  return (
    <>
      <Picker<UserView>
        label="Add a member"
        path={`${base}/users`}
        describe={nameAndUsername}
        names={({ userName, displayName, email, posix }) => [userName, displayName, email, posix.username]}
        onPick={(user) => add({ group, user })}
      />
      <DialogButton label="Add with an end" title={`Add a person to ${group.displayName}`} icon={IconClock}>
        {(close) => (
          <AddMembershipForm<UserView>
            label="Person"
            path={`${base}/users`}
            option={(user) => ({ value: user.id, label: nameAndUsername(user) })}
            add={(userId, terms) => changeMembers(base, group.id, { add: [userId], ...terms })}
            ends="day"
            close={close}
          />
        )}
      </DialogButton>
    </>
  );
}

export function GroupPicker({ user }: { user: UserView }): ReactNode {
  const base = useOrganizationPath();
  const add = useAddMembership(base);
  return (
    <>
      <Picker<GroupView>
        label="Add to a group"
        path={`${base}/groups`}
        describe={({ displayName }) => displayName}
        names={({ displayName, posix }) => [displayName, posix.name]}
        onPick={(group) => add({ group, user })}
      />
      <DialogButton label="Add with an end" title={`Add ${user.userName} to a group`} icon={IconClock}>
        {(close) => <AddToGroupForm userIds={[user.id]} ends="day" close={close} />}
      </DialogButton>
    </>
  );
}

/** Shown only while a membership of the group has an end. */
export function ExtendButton({ group }: { group: Pick<GroupView, 'id' | 'displayName'> }): ReactNode {
  const path = `${useOrganizationPath()}/groups/${group.id}/members`;
  const ending = useResource<Listing<unknown>>(path, { membershipExpires: 'upcoming', limit: 1 });
  if (!ending.data?.total) return null;
  return (
    <DialogButton label="Extend all" title={`Extend ${group.displayName}`} icon={IconCalendarPlus}>
      {(close) => <ExtendMembershipsForm groupId={group.id} close={close} />}
    </DialogButton>
  );
}

export function RemoveMembership({
  group,
  user,
  onRemoved,
}: Membership & { onRemoved?: () => void }): ReactNode {
  const path = `${useOrganizationPath()}/groups/${group.id}/members`;
  return (
    <RemovalButton
      label={`Remove ${user.userName} from ${group.displayName}`}
      title="Remove from the group?"
      icon={IconX}
      look="icon"
      request={{ method: 'PATCH', path, body: { remove: [user.id] } }}
      done={describeRemoved}
      onSuccess={onRemoved}
    >
      <b>{user.userName}</b> leaves <b>{group.displayName}</b>. If a cluster admits them only through this
      group, they lose their login there at its next sync.
    </RemovalButton>
  );
}
