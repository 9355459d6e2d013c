import type { ReactNode } from 'react';
import { Outlet } from 'react-router';
import type { OrganizationView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { Loaded } from '../components/loaded.js';
import { useOrganizationPath } from './organization-path.js';

/** Says once that an organization is unknown, in place of every part of its page saying so. */
export function InOrganization(): ReactNode {
  return <Loaded query={useResource<OrganizationView>(useOrganizationPath())}>{() => <Outlet />}</Loaded>;
}
