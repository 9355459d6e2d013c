import type { TestOrganization } from '../../support/organization.js';
import { useServer } from '../../support/server.js';
import { useBrowser } from './browser.js';

/** A server and a browser for the enclosing file, and a new organization for each of its tests. */
export function useOrganization(onCreated: (organization: TestOrganization) => void) {
  const context = useServer();
  const open = useBrowser();
  let name: string;
  beforeEach(async () => {
    const organization = await context.createOrganization();
    name = organization.name;
    onCreated(organization);
  });
  /** Opens one of the organization's pages as the platform admin, unless `options` names someone else. */
  const visit = (path: string, options?: Parameters<typeof open>[1]) =>
    open(`${context.url}/organizations/${name}${path}`, { as: context.admin, ...options });
  return { context, visit };
}
