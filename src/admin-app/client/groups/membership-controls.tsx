import { IconX } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { send } from '../api/http.js';
import type { GroupView, UserView } from '../api/types.js';
import { notifyOfError, useChange } from '../api/use-change.js';
import { Picker } from '../components/picker.js';
import { RemovalButton } from '../consumers/removal.js';
import { useOrganizationPath } from '../organizations/organization-path.js';

interface Membership {
  group: GroupView;
  user: UserView;
}

function membershipPath(base: string, { group, user }: Membership): string {
  return `${base}/groups/${group.id}/members/${user.id}`;
}

function useAddMembership(base: string): (membership: Membership) => void {
  const add = async (membership: Membership): Promise<Membership> => {
    await send('PUT', membershipPath(base, membership));
    return membership;
  };
  return useChange(add, {
    done: ({ group, user }) => `${user.userName} added to ${group.displayName}`,
    onError: notifyOfError,
  }).mutate;
}

export function MemberPicker({ group }: { group: GroupView }): ReactNode {
  const base = useOrganizationPath();
  const add = useAddMembership(base);
  return (
    <Picker<UserView>
      label="Add a member"
      path={`${base}/users`}
      describe={({ userName, displayName }) =>
        displayName === userName ? userName : `${displayName} (${userName})`
      }
      names={({ userName, displayName, email, posix }) => [userName, displayName, email, posix.username]}
      onPick={(user) => add({ group, user })}
    />
  );
}

export function GroupPicker({ user }: { user: UserView }): ReactNode {
  const base = useOrganizationPath();
  const add = useAddMembership(base);
  return (
    <Picker<GroupView>
      label="Add to a group"
      path={`${base}/groups`}
      describe={({ displayName }) => displayName}
      names={({ displayName, posix }) => [displayName, posix.name]}
      onPick={(group) => add({ group, user })}
    />
  );
}

export function RemoveMembership({ group, user }: Membership): ReactNode {
  const path = membershipPath(useOrganizationPath(), { group, user });
  return (
    <RemovalButton
      label={`Remove ${user.userName} from ${group.displayName}`}
      title="Remove from the group?"
      icon={IconX}
      look="icon"
      request={{ method: 'DELETE', path }}
      done="Removed from the group"
    >
      <b>{user.userName}</b> leaves <b>{group.displayName}</b>, and at the next sync any cluster that admits
      them only through it.
    </RemovalButton>
  );
}
