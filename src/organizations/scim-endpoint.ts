import { ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import type { Tenant } from '../platform/access/caller.js';

export const SCIM_ROUTE = `${ORGANIZATION_ROUTE}/scim/v2`;

export function scimEndpoint(tenant: Tenant, origin: string): string {
  return `${origin}/api/organizations/${tenant.name}/scim/v2`;
}
