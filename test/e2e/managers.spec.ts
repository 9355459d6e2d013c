import { tokenIn } from '../support/credentials.js';
import { addMachineGroup, bearerClient } from '../support/enrolled-machines.js';
import { eventually } from '../support/eventually.js';
import { Client } from '../support/http.js';
import { addLab, addSignedInUser, inDays } from '../support/managers.js';
import { CLIENT, useFaultyProvider } from '../support/oidc-providers.js';
import type { TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';
import { SSO, Visitor } from '../support/visitor.js';

const provider = useFaultyProvider();
const env: Record<string, string> = {};
beforeAll(() => void (env.OIDC_PRIVATE_ISSUERS = provider.url));
const context = useServer(env);

let org: TestOrganization;
let { leader, lab, path, ends } = {} as Awaited<ReturnType<typeof addLab>>;
beforeEach(async () => {
  org = await context.createOrganization();
  ({ leader, lab, path, ends } = await addLab(org));
});

const changeMembers = (body: object, query = '') => leader.send('PATCH', `${path}/members${query}`, body);
const daysUntil = (time: string) => Math.round((Date.parse(time) - Date.now()) / 86_400_000);
const addUsers = async (...names: string[]) => Promise.all(names.map((name) => org.addUser(name)));

describe('a manager', () => {
  test('adds people by a whole name or address, and sees little of them', async () => {
    const ada = await org.addUser('ada', {
      displayName: 'Ada Lovelace',
      sshKeys: [ed25519Key()],
      role: 'admin',
    });
    await org.addUser('bob', { email: 'bob@example.org' });
    expect((await changeMembers({ add: ['Ada Love'] })).body.unknown).toEqual(['Ada Love']);
    const added = await changeMembers({ add: ['ada lovelace', 'BOB@example.org'], reason: 'Thesis' });
    expect(added.body).toEqual({ added: 2, removed: 0 });
    expect((await leader.ok('GET', `${path}/members?search=love`)).items).toEqual([
      {
        ...{
          id: ada.id,
          userName: 'ada',
          displayName: 'Ada Lovelace',
          email: null,
          active: true,
          expires: null,
        },
        membership: { expires: null, reason: 'Thesis' },
      },
    ]);
    expect((await leader.ok('GET', `${path}/members?search=${ada.posix.uid}`)).total).toBe(0);
    for (const filter of ['role=admin', 'hasKeys=true', `group=${lab.id}`, 'sort=uid'])
      expect((await leader.send('GET', `${path}/members?${filter}`)).status).toBe(400);
    await leader.ok('DELETE', '/groups/lab/members/bob');
    expect(await ends()).toEqual({ ada: null });
  });

  test('cannot tell people and groups outside their group from those that do not exist', async () => {
    await addUsers('real');
    await org.addGroup('real');
    const answers = async (name: string) =>
      [
        await changeMembers({ remove: [name] }),
        await leader.send('DELETE', `${path}/members/${name}`),
        await leader.send('GET', `/groups/${name}/members`),
        await leader.send('POST', `/groups/${name}/requests`, { reason: 'Please' }),
      ].map(({ status, text }) => [status, text.replaceAll(name, '')]);
    const real = await answers('real');
    expect(real.map(([status]) => status)).toEqual([400, 204, 403, 404]);
    expect(await answers('fake')).toEqual(real);
  });

  test('cannot list the directory by guessing names', async () => {
    await addUsers('guess7');
    const guesses = await changeMembers({ add: Array.from({ length: 300 }, (_, index) => `guess${index}`) });
    expect([guesses.status, guesses.body.unknown]).toEqual([429, undefined]);
    expect((await changeMembers({ add: ['guess7'] })).status).toBe(429);
  });

  test('has no rights while disabled or deleted, and an undo brings them back with the settings', async () => {
    const settings = { requestable: true, maxDays: 30, managersMayInvite: true };
    await org.ok('PATCH', path, settings);
    await org.ok('PATCH', `/users/${leader.id}`, { active: false });
    expect((await leader.send('GET', path)).status).toBe(401);
    await org.ok('PATCH', `/users/${leader.id}`, { active: true });
    await org.ok('DELETE', `/users/${leader.id}`);
    expect((await org.ok('GET', `${path}/managers`)).items).toEqual([]);
    await org.ok('DELETE', path);
    await org.ok('POST', '/deleted/restore', { ids: [leader.id, lab.id] });
    const again = await org.signInAs(leader);
    expect(await again.ok('GET', org.path + path)).toMatchObject({ ...settings, managerCount: 1 });

    await org.ok('DELETE', path);
    await org.ok('DELETE', `/deleted/${lab.id}`);
    const left = await context.database.sql(
      `SELECT FROM (SELECT organization_id FROM group_settings UNION ALL SELECT organization_id FROM group_managers) t
       WHERE organization_id = (SELECT id FROM organizations WHERE name = $1)`,
      [org.name],
    );
    expect(left).toEqual([]);
  });

  test('is subject to the removal guard, cannot pass it, and learns nothing from it', async () => {
    const members = ['a', 'b', 'c'];
    await addUsers(...members);
    await changeMembers({ add: members });
    await org.ok('POST', '/machine-groups', { name: 'secret-cluster', login: [lab.id] });
    await org.ok('POST', '/policies/max-removal-percent', 50);
    const list = (await leader.ok('GET', `${path}/review`)).id;
    const remove = (await org.ok('GET', `${path}/members`)).items.map(({ id }: any) => id);
    for (const refusal of [
      await changeMembers({ remove }),
      await changeMembers({ remove }, '?confirm=true'),
      await changeMembers({ add: members, expires: inDays(0.001) }, '?confirm=true'),
      await changeMembers({ extend: 'all', expires: inDays(1) }),
      await leader.send('POST', `${path}/review?confirm=true`, { list, remove }),
    ]) {
      expect(refusal.body).toEqual({
        statusCode: 409,
        field: 'remove',
        message: expect.stringContaining('Ask an admin'),
      });
      expect(refusal.text).not.toContain('secret');
    }
    for (const query of ['?preview=true', '?expect=1'])
      expect((await changeMembers({ remove }, query)).status).toBe(403);
    expect(await ends()).toEqual({ a: null, b: null, c: null });
    expect((await changeMembers({ add: ['a'], expires: inDays(1) })).body.updated).toBe(1);
  });
});

test('settings, managers and reviews do not change what SCIM serves', async () => {
  const before = await org.scim.read(`/Groups/${lab.id}`);
  await org.ok('PATCH', path, { displayName: 'lab', requestable: true, maxDays: 5 });
  await leader.ok('POST', `${path}/review`, { list: (await leader.ok('GET', `${path}/review`)).id });
  await org.ok('DELETE', `${path}/managers/${leader.id}`);
  expect(await org.scim.read(`/Groups/${lab.id}`)).toEqual(before);
  expect((await leader.send('GET', path)).status).toBe(403);
  expect((await org.send('PATCH', path, { maxDays: 0 })).body.field).toBe('maxDays');
});

test('maxDays caps every end that a manager gives, but not those of an admin', async () => {
  const [staff] = await addUsers('staff', 'ada');
  await org.ok('PATCH', path, { maxDays: 30 });
  await org.ok('PUT', `${path}/members/${staff.id}`);
  await changeMembers({ add: ['ada', 'staff'] });
  await leader.ok('PUT', `${path}/members/${leader.id}`, { expires: inDays(2) });
  await leader.ok('PUT', `${path}/members/${leader.id}`, { expires: null });
  const granted = await ends();
  expect([granted.staff, daysUntil(granted.ada), daysUntil(granted.leader)]).toEqual([null, 30, 30]);

  const expires = inDays(31);
  for (const refusal of [
    await leader.send('PUT', `${path}/members/${leader.id}`, { expires }),
    await changeMembers({ add: ['ada'], expires }),
    await changeMembers({ addEach: [{ user: 'ada', expires }] }),
    await changeMembers({ extend: 'ending', expires }),
  ])
    expect([refusal.status, refusal.body.field]).toEqual([400, 'expires']);
  expect(await ends()).toEqual(granted);
});

test('the list of managers warns if the group carries sudo', async () => {
  const warning = async () => (await org.ok('GET', `${path}/managers`)).warning;
  await org.ok('POST', '/machine-groups', { name: 'login-only', login: [lab.id] });
  expect(await warning()).toBeUndefined();
  await org.ok('POST', '/machine-groups', { name: 'gpu', login: [], sudo: [{ group: lab.id }] });
  expect(await warning()).toMatch(/^lab carries sudo on gpu\. .* root/);
  const { token } = await org.ok('POST', '/scim-tokens', { name: 'old-cluster' });
  await bearerClient(context.url, token).ok('GET', `${org.path}/posix-snapshot?groups=lab&sudoGroups=lab`);
  await eventually(async () => expect(await warning()).toContain('gpu, old-cluster'));
});

describe('inviting a newcomer', () => {
  const email = 'new@example.org';
  const invite = (body: object = {}) => leader.send('POST', `${path}/newcomers`, { email, ...body });
  const accept = (link: { url: string }) =>
    new Client(context.url).send('POST', '/api/invitation/accept', {
      token: tokenIn(link),
      password: 'a new password',
    });
  async function signInThroughProvider() {
    const { methods } = (await org.admin.get(`${SSO}?organization=${org.name}`)).body;
    const method =
      methods[0] ??
      (await org.ok('POST', '/auth-methods/oidc', { name: 'staff', issuer: provider.url, ...CLIENT }));
    const claims = { sub: 'new', email, email_verified: true };
    provider.faults = { idToken: claims, userInfo: claims };
    const browser = new Visitor(context.url);
    await browser.signIn(method);
    return browser.who();
  }
  beforeEach(() => org.ok('PATCH', path, { managersMayInvite: true, maxDays: 30 }));

  test('creates a member of that group only, whose account ends with the membership', async () => {
    for (const extra of [
      { role: 'admin' },
      { sshKeys: [] },
      { posix: { uid: 900 } },
      { expires: inDays(31) },
    ])
      expect((await invite(extra)).status).toBe(400);
    const { member } = (await invite({ expires: inDays(10) })).body;
    const user = () => org.ok('GET', `/users/${member.id}`);
    expect(await user()).toMatchObject({ userName: email, role: 'member', expires: (await ends())[email] });
    expect((await org.ok('GET', `/users/${member.id}/groups`)).total).toBe(1);

    await changeMembers({ extend: 'ending', expires: inDays(20) });
    expect(daysUntil((await user()).expires)).toBe(20);
    const setByAdmin = inDays(21);
    await org.ok('PATCH', `/users/${member.id}`, { expires: setByAdmin });
    await changeMembers({ add: [email], expires: setByAdmin });
    expect((await changeMembers({ extend: 'ending', expires: inDays(25) })).body.disabledSooner).toBe(1);
    expect((await user()).expires).toBe(setByAdmin);
  });

  test("does not extend a newcomer's account that also gives access through another group", async () => {
    const { member } = (await invite({ expires: inDays(10) })).body;
    await org.addGroup('other', [member]);
    await changeMembers({ extend: 'ending', expires: inDays(20) });
    expect((await org.ok('GET', `/users/${member.id}`)).expires).toBe(member.expires);
  });

  test('needs the setting, and an end', async () => {
    await org.ok('PATCH', path, { maxDays: null });
    expect((await invite()).body.field).toBe('expires');
    await org.ok('PATCH', path, { managersMayInvite: false });
    expect((await invite({ expires: inDays(1) })).status).toBe(403);
  });

  test('never gives a link to an account that exists, or did', async () => {
    await org.addUser('Zoë@example.org', { email: 'zoe@example.org' });
    await org.ok(
      'DELETE',
      `/users/${(await org.addUser('gone@example.org', { email: 'left@example.org' })).id}`,
    );
    await invite();
    for (const taken of [
      'ZOE\u0308@example.org',
      'ZOE@example.org',
      'Gone@example.org',
      'left@example.org',
      email,
    ])
      expect((await invite({ email: taken })).body).toMatchObject({ statusCode: 409, field: 'email' });
  });

  test("does not capture the single sign-on or the promotion of the address's owner", async () => {
    const link = (await invite()).body;
    expect((await accept(link)).status).toBe(200);
    expect(await signInThroughProvider()).not.toBe(email);
    await org.ok('PATCH', `/users/${link.member.id}`, { role: 'admin' });
    const credentials = { organization: org.name, username: email, password: 'a new password' };
    expect((await new Client(context.url).send('POST', '/api/session', credentials)).status).toBe(401);
  });

  test.each(['nothing', 'the link', 'single sign-on'])(
    "leads to no admin's session through an address of the manager's own, after using %s",
    async (used) => {
      const link = (await invite()).body;
      if (used === 'the link') expect((await accept(link)).status).toBe(200);
      if (used === 'single sign-on') expect(await signInThroughProvider()).toBe(email);
      await org.ok('PATCH', `/users/${link.member.id}`, { role: 'admin' });
      expect(await signInThroughProvider()).toBeUndefined();
      expect((await accept(link)).status).toBe(400);
    },
  );

  test('gives a link that stops working when they no longer manage that group', async () => {
    const other = `/groups/${(await org.addGroup('other', [], { managersMayInvite: true, maxDays: 30 })).id}`;
    await org.ok('PUT', `${other}/managers/${leader.id}`);
    const kept = await leader.ok('POST', `${other}/newcomers`, { email: 'kept@example.org' });
    const link = (await invite()).body;
    await org.ok('DELETE', `${path}/managers/${leader.id}`);
    expect([(await accept(link)).status, (await accept(kept)).status]).toEqual([400, 200]);
  });

  test('is no way to find out without a limit which addresses have accounts', async () => {
    await org.addUser('zoe', { email: 'zoe@example.org' });
    await changeMembers({ add: Array.from({ length: 199 }, (_, n) => `nobody-${n}`) });
    // The bad name makes the call fail for an unknown address too, and so leave no trace.
    const probe = async (address: string) => (await invite({ email: address, givenName: '\u0007' })).status;
    expect([await probe('zoe@example.org'), await probe('a@example.org')]).toEqual([409, 400]);
    expect([await probe('b@example.org'), await probe('zoe@example.org')]).toEqual([429, 429]);
  });

  test("does not extend a newcomer's account that manages another group", async () => {
    const { member } = (await invite({ expires: inDays(10) })).body;
    await org.ok('PUT', `/groups/${(await org.addGroup('other')).id}/managers/${member.id}`);
    expect((await changeMembers({ extend: 'ending', expires: inDays(20) })).body.updated).toBe(1);
    expect((await org.ok('GET', `/users/${member.id}`)).expires).toBe(member.expires);
  });

  test("makes the link useless once the address's owner has used single sign-on", async () => {
    const link = (await invite()).body;
    expect(await signInThroughProvider()).toBe(email);
    expect((await accept(link)).status).toBe(400);
  });
});

test('a member is not told who reviewed their group', async () => {
  const ada = await addSignedInUser(org, 'ada');
  await changeMembers({ add: ['ada'] });
  await leader.ok('POST', `${path}/review`, { list: (await leader.ok('GET', `${path}/review`)).id });
  expect((await org.send('GET', `/users/${ada.id}/groups`)).text).toContain('leader');
  const own = await ada.send('GET', `/users/${ada.id}/groups`);
  expect([own.body.total, own.text.includes('leader')]).toEqual([1, false]);
});

test('a review holds only for the list that was shown, and is recorded', async () => {
  const [ada, , outsider] = await addUsers('ada', 'bob', 'outsider');
  const unreviewed = async () => (await org.ok('GET', '/groups?unreviewed=true')).total;
  await changeMembers({ add: ['ada'] });
  const stale = await leader.ok('GET', `${path}/review`);
  await changeMembers({ add: ['bob'] });
  expect((await leader.send('POST', `${path}/review`, { list: stale.id })).status).toBe(409);
  const list = (await leader.ok('GET', `${path}/review`)).id;
  expect((await leader.send('POST', `${path}/review`, { list, remove: [outsider.id] })).status).toBe(400);
  expect(await unreviewed()).toBe(1);

  const result = { confirmed: 1, removed: 1 };
  expect(await leader.ok('POST', `${path}/review`, { list, remove: [ada.id] })).toEqual(result);
  expect(await ends()).toEqual({ bob: null });
  expect((await org.ok('GET', '/audit?action=group.review')).items).toMatchObject([{ details: result }]);
  expect([(await org.ok('GET', path)).reviewedBy, await unreviewed()]).toEqual(['leader', 0]);
  await context.database.sql(`UPDATE group_settings SET reviewed_at = reviewed_at - interval '367 days'`);
  expect(await unreviewed()).toBe(1);
});

test('a member learns the host names of their machines, and until when they can log in', async () => {
  const [soon, later, last] = [inDays(1), inDays(2), inDays(3)];
  const ada = await addSignedInUser(org, 'ada', { expires: last });
  const course = await org.addGroup('course');
  const { hostname } = await (await addMachineGroup(org, [lab, course])).enrol();
  const access = async () => (await ada.ok('GET', `/users/${ada.id}/machine-groups`)).machineGroups;
  await org.ok('PUT', `${path}/members/${ada.id}`, { expires: soon });
  await org.ok('PUT', `/groups/${course.id}/members/${ada.id}`, { expires: later });
  expect(await access()).toMatchObject([{ until: later, hostnames: [hostname], machineCount: 1 }]);
  await org.ok('PUT', `${path}/members/${ada.id}`, { expires: null });
  expect(await access()).toMatchObject([{ until: last }]);
});
