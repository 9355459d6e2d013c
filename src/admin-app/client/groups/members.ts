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
  if (added === 0) return 'Nobody was added: they are in the group already';
  return `${counted(added, 'person', 'people')} added to the group`;
}

export function describeRemoved({ removed }: MembersChanged): string {
  if (removed === 0) return 'Nobody was removed: they had left the group already';
  return `${counted(removed, 'person', 'people')} removed from the group`;
}
