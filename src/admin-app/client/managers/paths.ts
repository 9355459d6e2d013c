import { useParams } from 'react-router';
import { organizationPath } from '../organizations/organization-path.js';
import { useSession } from '../session/session.js';

/** The API path of the signed-in user's organization or, for a platform admin, of the one in the URL. */
export function useOwnOrganizationPath(): string {
  const { organization } = useSession();
  const inUrl = useParams().organization;
  return organizationPath(organization ?? inUrl!);
}

/** The API path of the group in the URL. */
export function useGroupPath(): string {
  return `${useOwnOrganizationPath()}/groups/${encodeURIComponent(useParams().id!)}`;
}

/** Returns the page on which the signed-in person looks after a group. */
export function useGroupPage(): (groupId: string) => string {
  const base = useOwnOrganizationPath();
  const { role } = useSession();
  return (groupId) => (role === 'member' ? `/managed/${groupId}` : `${base}/groups/${groupId}`);
}
