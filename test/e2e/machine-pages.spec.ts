import { addMachineGroup } from '../support/enrolled-machines.js';
import { useServer } from '../support/server.js';

const context = useServer();

test('a group gets or loses its login on several machine groups in one call, all or nothing', async () => {
  const org = await context.createOrganization();
  const [lab, staff] = [await org.addGroup('lab', [await org.addUser('ada')]), await org.addGroup('staff')];
  const a = await addMachineGroup(org, [staff], { name: 'a' });
  const b = await addMachineGroup(org, [], { name: 'b' });
  await addMachineGroup(org, [], { name: 'c', sudo: [{ group: lab.id }] });
  const change = (body: object, query = '') =>
    org.send('PATCH', `/groups/${lab.id}/machine-groups${query}`, body);
  const naming = async () =>
    (await org.ok('GET', `/machine-groups?group=${lab.id}`)).items.map(({ name }: any) => name);

  expect((await change({ add: [a.id, 'unknown'] })).status).toBe(404);
  expect((await change({ add: [a.id], remove: [a.id] })).status).toBe(400);
  expect(await naming()).toEqual(['c']);
  await change({ add: [a.id, b.id] });
  await change({ add: [a.id] });
  expect(await naming()).toEqual(['a', 'b', 'c']);
  expect((await org.ok('GET', a.path)).login).toEqual([staff.id, lab.id]);

  const { impact } = (await change({ remove: [a.id] }, '?preview=true')).body;
  expect(impact.consumers).toMatchObject([{ name: 'a', names: ['ada'] }]);
  await change({ remove: [a.id] }, `?expect=${impact.id}`);
  expect(await naming()).toEqual(['b', 'c']);
  expect((await org.send('GET', '/machine-groups?group=unknown')).status).toBe(400);
});

test("a lock-out's machines can be read a page at a time, with counts of them all", async () => {
  const org = await context.createOrganization();
  const path = `/users/${(await org.addUser('ada')).id}/lock-out`;
  const group = await addMachineGroup(org, []);
  const [first] = [await group.enrol('a'), await group.enrol('b'), await group.enrol('c')];
  await org.ok('POST', path);
  await first.sync();
  const counts = { total: 3, confirmed: 1 };
  expect(await org.ok('GET', `${path}?offset=1&limit=1`)).toMatchObject({
    ...counts,
    machines: [{ hostname: 'c' }],
  });
  expect(await org.ok('GET', `${path}?offset=3`)).toMatchObject({ ...counts, machines: [] });
  expect((await org.ok('GET', path)).machines).toHaveLength(3);
});
