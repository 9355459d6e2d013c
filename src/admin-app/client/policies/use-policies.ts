import type { UseQueryResult } from '@tanstack/react-query';
import type { PoliciesView } from '../../../policies/policies.controller.js';
import { useResource } from '../api/use-resource.js';
import { useOrganizationPath } from '../organizations/organization-path.js';

export function usePolicies(): UseQueryResult<PoliciesView> {
  return useResource<PoliciesView>(`${useOrganizationPath()}/policies`);
}
