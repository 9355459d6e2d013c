import { ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import type { Tenant } from '../platform/access/caller.js';

export const SCIM_ROUTE = `${ORGANIZATION_ROUTE}/scim/v2`;

// The SCIM API and the configuration that we generate for its clients must agree on these.
export const USER_EXTENSION = 'urn:coreweave:params:scim:schemas:extension:coreweave:2.0:CoreWeaveUser';
export const GROUP_EXTENSION = 'urn:coreweave:params:scim:schemas:extension:coreweave:2.0:CoreWeaveGroup';
export const DEFAULT_COUNT = 50;
export const MAX_COUNT = 200;

export function scimEndpoint(tenant: Tenant, origin: string): string {
  return `${origin}/api/organizations/${tenant.name}/scim/v2`;
}
