import { useParams } from 'react-router';

/** The path of an organization's pages. Its API routes have the same path under /api. */
export function organizationPath(name: string): string {
  return `/organizations/${encodeURIComponent(name)}`;
}

export function useOrganizationPath(): string {
  return organizationPath(useParams().organization!);
}

/** The path of the user or group in the URL. */
export function useItemPath(collection: 'users' | 'groups'): string {
  return `${useOrganizationPath()}/${collection}/${encodeURIComponent(useParams().id!)}`;
}
