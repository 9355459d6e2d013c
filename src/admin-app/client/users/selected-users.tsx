import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { counted } from '../components/format.js';
import { Loaded } from '../components/loaded.js';
import { Notice } from '../components/notice.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { type MatchedUser, matchUsers } from './match-users.js';

const MAX_NAMES_SHOWN = 12;

/** Reads the selected users from the server, because some of them may be on other pages of the list. */
function useSelectedUsers(ids: string[]): UseQueryResult<MatchedUser[]> {
  const base = useOrganizationPath();
  return useQuery({
    queryKey: ['selected users', ids],
    queryFn: async () => (await matchUsers(base, ids)).flat(),
    // Read once for each dialog, so that what it shows does not change under the admin's eyes.
    staleTime: 'static',
  });
}

function listUsernames(users: MatchedUser[]): string {
  const shown = users.slice(0, MAX_NAMES_SHOWN).map(({ userName }) => userName);
  const rest = users.length - shown.length;
  return shown.join(', ') + (rest > 0 ? ` and ${counted(rest, 'other')}` : '');
}

/** Names the selected users inside a dialog's sentence. */
export function SelectedNames({ ids }: { ids: string[] }): ReactNode {
  const { data: users } = useSelectedUsers(ids);
  return <b>{users?.length ? listUsernames(users) : counted(ids.length, 'user')}</b>;
}

interface Props {
  ids: string[];
  /** Whether the action is impossible for this user. */
  mustSkip: (user: MatchedUser) => boolean;
  /** Why those users are skipped, as a sentence. */
  reason: string;
  /** The form for the other users. It shows `notice`, which names the skipped ones. */
  children: (ids: string[], notice: ReactNode) => ReactNode;
}

/** Leaves out the selected users for whom the server would refuse the whole action. */
export function SkippingUsers({ ids, mustSkip, reason, children }: Props): ReactNode {
  return (
    <Loaded query={useSelectedUsers(ids)}>
      {(users) => {
        const skipped = users.filter(mustSkip);
        const others = users.filter((user) => !mustSkip(user)).map(({ id }) => id);
        const notice = skipped.length > 0 && (
          <Notice kind="warning">
            {reason} This skips <b>{listUsernames(skipped)}</b>.
          </Notice>
        );
        return others.length > 0 ? children(others, notice) : notice || 'These users no longer exist.';
      }}
    </Loaded>
  );
}
