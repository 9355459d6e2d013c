import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import type { UserAccessView, UserMachineGroupView } from '../../../machines/groups/machine-group.dto.js';
import type { RequestView } from '../../../requests/request.dto.js';
import { send } from '../api/http.js';
import type { GroupView, Listing, UserView } from '../api/types.js';
import { useOwnOrganizationPath } from '../managers/paths.js';
import { useSession } from '../session/session.js';

export interface Home {
  user: UserView;
  machineGroups: UserMachineGroupView[];
  managedGroups: GroupView[];
  /** The open ones, and then the latest. */
  requests: RequestView[];
  requestableCount: number;
}

/** What the signed-in user's home page shows. */
export function useHome(): UseQueryResult<Home> {
  const base = useOwnOrganizationPath();
  const userPath = `${base}/users/${useSession().id}`;
  return useQuery({
    queryKey: ['home', userPath],
    async queryFn({ signal }) {
      const get = <Answer>(path: string): Promise<Answer> => send<Answer>('GET', path, undefined, signal);
      const [user, { machineGroups }, managed, requests, requestable] = await Promise.all([
        get<UserView>(userPath),
        get<UserAccessView>(`${userPath}/machine-groups`),
        get<Listing<GroupView>>(`${userPath}/managed-groups?limit=200`),
        get<Listing<RequestView>>(`${base}/requests?own=true&limit=15`),
        get<Listing<unknown>>(`${base}/requestable-groups?limit=1`),
      ]);
      return {
        user,
        machineGroups,
        managedGroups: managed.items,
        requests: requests.items,
        requestableCount: requestable.total,
      };
    },
  });
}
