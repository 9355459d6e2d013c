import { addLab, addSignedInUser, inDays } from '../support/managers.js';
import type { TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';

const context = useServer();
let org: TestOrganization;
let { leader, lab, path, ends } = {} as Awaited<ReturnType<typeof addLab>>;
let student: typeof leader;
beforeEach(async () => {
  org = await context.createOrganization();
  ({ leader, lab, path, ends } = await addLab(org, { requestable: true, maxDays: 30 }));
  student = await addSignedInUser(org, 'student');
});

const ask = (body: object = {}, who = student, group = path) =>
  who.send('POST', `${group}/requests`, { reason: 'Thesis', ...body });
const open = async (...values: Parameters<typeof ask>) => `/requests/${(await ask(...values)).body.id}`;

test('a member asks, and the approval is a membership change by the approver', async () => {
  await org.addGroup('hidden');
  expect((await student.ok('GET', '/requestable-groups')).items).toEqual([
    { id: lab.id, displayName: 'lab', maxDays: 30, isMember: false, expires: null, isRequested: false },
  ]);
  const expires = inDays(10);
  const { status, body } = await ask({ expires });
  expect(status).toBe(201);
  expect(await leader.ok('GET', '/requests/inbox')).toEqual({ inUse: true, open: 1 });
  expect(await student.ok('GET', '/requests/inbox')).toEqual({ inUse: false, open: 0 });

  await leader.ok('POST', `/requests/${body.id}/approve`, { note: 'Welcome' });
  expect(await ends()).toEqual({ student: expires });
  expect((await student.ok('GET', '/requests?own=true')).items).toMatchObject([
    { status: 'approved', decidedBy: 'leader', note: 'Welcome', expires },
  ]);
  expect((await org.ok('GET', '/audit?actor=leader&limit=2')).items).toMatchObject([
    { action: 'request.approve', details: { requestId: body.id } },
    { action: 'membership.add', details: { reason: 'Thesis' } },
  ]);
});

test('maxDays caps a request and its approval, and an approval shortens nothing', async () => {
  expect((await ask({ expires: inDays(31) })).body.field).toBe('expires');
  const first = await open({ expires: inDays(20) });
  expect((await org.send('POST', `${first}/approve`, { expires: inDays(31) })).body.field).toBe('expires');
  await org.ok('PATCH', path, { maxDays: 5 });
  await org.ok('POST', `${first}/approve`);
  expect(Date.parse((await ends()).student)).toBeLessThanOrEqual(Date.parse(inDays(5)));

  await org.ok('PATCH', path, { maxDays: 30 });
  const extension = await open();
  await org.ok('PUT', `${path}/members/${student.id}`, { expires: null });
  await leader.ok('POST', `${extension}/approve`);
  expect(await ends()).toEqual({ student: null });
  expect((await ask()).status).toBe(409);
});

test('nobody decides their own request, or reaches one for a group that they do not manage', async () => {
  const admin = await addSignedInUser(org, 'boss', { role: 'admin' });
  for (const who of [student, leader, admin]) {
    const own = await open({}, who);
    for (const verb of ['approve', 'decline'])
      expect((await who.send('POST', `${own}/${verb}`)).status).toBe(403);
  }
  const other = await org.addGroup('other', [], { requestable: true });
  const foreign = await open({}, student, `/groups/${other.id}`);
  expect((await leader.send('POST', `${foreign}/approve`)).status).toBe(404);
  const totals = [student, leader, admin].map(async (who) => (await who.ok('GET', '/requests')).total);
  expect(await Promise.all(totals)).toEqual([2, 3, 4]);
  expect(await ends()).toEqual({});
});

test('two people who decide at once give one result', async () => {
  const request = await open();
  const [approval, refusal] = await Promise.all([
    leader.send('POST', `${request}/approve`),
    org.send('POST', `${request}/decline`),
  ]);
  expect([approval.status, refusal.status].sort()).toEqual([200, 409]);
  expect(Object.keys(await ends())).toEqual(approval.status === 200 ? ['student'] : []);
});

test('a user has one open request for each group, and ten in all', async () => {
  const first = await open();
  expect((await ask()).body.message).toContain('already have an open request');
  const statuses = [];
  for (let index = 0; index < 10; index++) {
    const { id } = await org.addGroup(`group${index}`, [], { requestable: true });
    statuses.push((await ask({}, student, `/groups/${id}`)).status);
  }
  expect(statuses).toEqual([...Array(9).fill(201), 409]);
  await student.ok('DELETE', first);
  expect((await leader.send('POST', `${first}/approve`)).status).toBe(409);
  expect((await ask()).status).toBe(201);
});

test.each([
  ['is deleted', 'DELETE', undefined, 'The group was deleted.'],
  ['stops taking requests', 'PATCH', { requestable: false }, 'The group no longer takes requests.'],
])('a request is closed when its group %s', async (_, method, body, note) => {
  const request = await open();
  await org.ok('PATCH', path, { maxDays: 7 });
  await org.ok(method, path, body);
  expect((await student.ok('GET', '/requests')).items).toMatchObject([
    { status: 'closed', note, group: { displayName: 'lab' } },
  ]);
  expect((await org.send('POST', `${request}/approve`)).status).toBe(409);
  expect((await ask()).status).toBe(404);
});

test("a disabled user's request cannot be approved, and a deleted user's is gone", async () => {
  const request = await open();
  await org.ok('PATCH', `/users/${student.id}`, { active: false });
  expect((await leader.send('POST', `${request}/approve`)).status).toBe(409);
  await org.ok('DELETE', `/users/${student.id}`);
  expect((await leader.ok('GET', '/requests')).total).toBe(0);
  expect((await org.ok('GET', '/audit?action=request.close')).total).toBe(1);
});

test('an organization can be deleted with its managers and requests', async () => {
  await open();
  expect((await org.send('DELETE', `?name=${org.name}`)).status).toBe(204);
});
