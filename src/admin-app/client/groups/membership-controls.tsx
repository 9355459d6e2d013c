import { type ComboboxItem, Select } from '@mantine/core';
import { IconPlus, IconX } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { send } from '../api/http.js';
import type { GroupView, UserView } from '../api/types.js';
import { notifyOfError, useChange } from '../api/use-change.js';
import { DialogButton } from '../components/dialog-button.js';
import { useSuggestions } from '../components/use-suggestions.js';
import { Confirmation } from '../forms/confirmation.js';
import { useOrganizationPath } from '../organizations/organization-path.js';

interface Membership {
  groupId: string;
  userId: string;
}

function membershipPath(base: string, { groupId, userId }: Membership): string {
  return `${base}/groups/${groupId}/members/${userId}`;
}

interface AddProps<Item> {
  label: string;
  from: 'users' | 'groups';
  option: (item: Item) => ComboboxItem;
  membership: (chosenId: string) => Membership;
}

export function AddMembership<Item>({ label, from, option, membership }: AddProps<Item>): ReactNode {
  const base = useOrganizationPath();
  const suggestions = useSuggestions(`${base}/${from}`, option);
  const add = useChange((id: string) => send('PUT', membershipPath(base, membership(id))), {
    done: 'Added to the group',
    onError: notifyOfError,
  });
  return (
    <Select
      {...suggestions}
      aria-label={label}
      placeholder={label}
      leftSection={<IconPlus size={16} />}
      flex="1 1 14rem"
      value={null}
      onChange={(id) => {
        if (id) add.mutate(id);
        suggestions.onSearchChange('');
      }}
    />
  );
}

export function RemoveMembership({ group, user }: { group: GroupView; user: UserView }): ReactNode {
  const path = membershipPath(useOrganizationPath(), { groupId: group.id, userId: user.id });
  return (
    <DialogButton
      label={`Remove ${user.userName} from ${group.displayName}`}
      title="Remove from the group?"
      icon={IconX}
      look="icon"
    >
      {(close) => (
        <Confirmation
          action="Remove"
          run={() => send('DELETE', path)}
          done="Removed from the group"
          close={close}
        >
          <b>{user.userName}</b> leaves <b>{group.displayName}</b>, and at the next sync any cluster that
          admits them only through it.
        </Confirmation>
      )}
    </DialogButton>
  );
}
