import { createSampleOrganization } from '../../src/cli/sample-organization.js';
import { useServer } from '../support/server.js';

const context = useServer();

test("the demo's organization has a synced and an overdue cluster, an end date and something to undo", async () => {
  await createSampleOrganization(context.server.app);
  const get = (path: string) => context.admin.ok('GET', `/api/organizations/acme/${path}`);
  expect(await get('scim-tokens')).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ name: 'gpu-cluster', upToDate: true, overdue: false }),
      expect.objectContaining({ name: 'lab-workstations', upToDate: false, overdue: true }),
    ]),
  );
  expect((await get('users')).items.filter(({ expires }: any) => expires)).toHaveLength(1);
  expect((await get('deleted')).total).toBe(1);
});
