import { ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import type { Tenant } from '../platform/access/caller.js';

export const SCIM_ROUTE = `${ORGANIZATION_ROUTE}/scim/v2`;

// What the endpoint serves by, and what its clients are configured with.
export const USER_EXTENSION = 'urn:coreweave:params:scim:schemas:extension:coreweave:2.0:CoreWeaveUser';
export const GROUP_EXTENSION = 'urn:coreweave:params:scim:schemas:extension:coreweave:2.0:CoreWeaveGroup';
export const DEFAULT_COUNT = 50;
export const MAX_COUNT = 200;

export function scimEndpoint(tenant: Tenant, origin: string): string {
  return `${origin}/api/organizations/${tenant.name}/scim/v2`;
}
