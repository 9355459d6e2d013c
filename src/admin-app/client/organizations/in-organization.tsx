import type { ReactNode } from 'react';
import { Outlet } from 'react-router';
import type { OrganizationView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { Loaded } from '../components/loaded.js';
import { useOrganizationPath } from './organization-path.js';

/** Shows an organization's page only if the organization exists, so that a wrong name gives one error, not several. */
export function InOrganization(): ReactNode {
  return <Loaded query={useResource<OrganizationView>(useOrganizationPath())}>{() => <Outlet />}</Loaded>;
}
