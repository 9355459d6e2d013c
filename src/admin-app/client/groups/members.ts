import { send } from '../api/http.js';
import type { MembersChanged } from '../api/types.js';
import { counted } from '../components/format.js';

export function changeMembers(
  organizationPath: string,
  groupId: string,
  change: { add?: string[]; remove?: string[] },
): Promise<MembersChanged> {
  return send('PATCH', `${organizationPath}/groups/${groupId}/members`, change);
}

export function describeAdded({ added }: MembersChanged): string {
  return added ? `${counted(added, 'person', 'people')} added to the group` : 'Already in the group';
}
