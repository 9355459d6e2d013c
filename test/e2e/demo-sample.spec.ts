import { startSampleMachines } from '../../src/cli/sample-machines.js';
import { createSampleOrganization } from '../../src/cli/sample-organization.js';
import { eventually } from '../support/eventually.js';
import { useServer } from '../support/server.js';

const context = useServer();
const get = (path: string) => context.admin.ok('GET', `/api/organizations/acme/${path}`);
const machines = new AbortController();

beforeAll(async () => {
  const { machineGroups } = await createSampleOrganization(context.server.app);
  await startSampleMachines(context.server, machineGroups, machines.signal);
});
afterAll(() => machines.abort());

test("the demo's organization has a synced and an overdue cluster, an end date and something to undo", async () => {
  expect(await get('scim-tokens')).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ name: 'gpu-cluster', upToDate: true, overdue: false }),
      expect.objectContaining({ name: 'lab-workstations', upToDate: false, overdue: true }),
    ]),
  );
  expect((await get('users')).items.filter(({ expires }: any) => expires)).toHaveLength(1);
  expect((await get('deleted')).total).toBe(1);
});

test("the demo's machines are in different states, and those that work confirm a lock-out", async () => {
  const states = (await get('machines')).items.map(({ state }: any) => state);
  expect(states).toEqual(['failing', 'silent', 'current', 'current', 'current', 'current']);
  const path = `users/${(await get('users?search=alan')).items[0].id}/lock-out`;
  await context.admin.ok('POST', `/api/organizations/acme/${path}`);
  await eventually(async () => {
    const waiting = (await get(path)).machines.filter(({ confirmedAt }: any) => !confirmedAt);
    // The slow machine may or may not have confirmed by now.
    const hostnames = waiting
      .map(({ hostname }: any) => hostname)
      .filter((name: string) => name !== 'gpu-02');
    expect(hostnames).toEqual(['gpu-03', 'gpu-04']);
  });
});
