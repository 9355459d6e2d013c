import { send } from '../api/http.js';
import type { MembersBody, MembersChanged } from '../api/types.js';
import { counted } from '../components/format.js';

export function changeMembers(
  organizationPath: string,
  groupId: string,
  change: MembersBody,
): Promise<MembersChanged> {
  return send('PATCH', `${organizationPath}/groups/${groupId}/members`, change);
}

export function describeAdded({ added, updated }: MembersChanged): string {
  const changed = updated ? `${counted(updated, 'membership')} changed` : undefined;
  if (added === 0) return changed ?? 'Nobody was added: they are in the group already';
  return `${counted(added, 'person', 'people')} added to the group${changed ? `, and ${changed}` : ''}`;
}

export function describeUpdated({ updated }: MembersChanged): string {
  return updated ? `${counted(updated, 'membership')} changed` : 'No membership needed to change';
}

export function describeRemoved({ removed }: MembersChanged): string {
  if (removed === 0) return 'Nobody was removed: they had left the group already';
  return `${counted(removed, 'person', 'people')} removed from the group`;
}
