import { useParams } from 'react-router';

/** An organization's pages and its API routes have the same path, the latter under /api. */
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
