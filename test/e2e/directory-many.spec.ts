import { keyClient, tokenIn } from '../support/credentials.js';
import { addManyUsers, idsOf, namesOf } from '../support/directory.js';
import { Client } from '../support/http.js';
import type { TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';

const context = useServer();
let org: TestOrganization;
beforeEach(async () => {
  org = await context.createOrganization();
});

const [PAST, SOON, LATER] = ['2001-01-01T00:00:00Z', '2101-01-01T00:00:00Z', '2102-01-01T00:00:00Z'];
const listed = async (query: Record<string, string> = {}, path = '/users') =>
  namesOf((await org.ok('GET', `${path}?${new URLSearchParams(query)}`)).items);
const bulk = (action: string, users: string[], query = '') =>
  org.send('POST', `/users/bulk${query}`, { action, users });

describe('the list of users', () => {
  test('is searched without regard to accents, letter case or word order, and follows a rename', async () => {
    const { id } = await org.addUser('zb', { givenName: 'Zoë', familyName: 'Brontë' });
    await org.addUser('other', { displayName: 'Łukasz Søren O’Straße Zoe' });
    for (const search of ['bronte zoe', 'BRONTË, Zoe\u0308', ' zo  bron ', '70000']) {
      expect([search, await listed({ search })]).toEqual([search, ['zb']]);
    }
    expect(await listed({ search: "o'strasse soren lukasz" })).toEqual(['other']);
    for (const search of ['bronte lukasz', '%', '\\', ':word0', ','])
      expect(await listed({ search })).toEqual([]);
    await org.ok('PATCH', `/users/${id}`, { familyName: 'Ødegård' });
    expect([await listed({ search: 'bronte' }), await listed({ search: 'odegard' })]).toEqual([[], ['zb']]);
  });

  test("finds whose key a fingerprint is, whatever the key's options and comment quote", async () => {
    const [plain, quoted] = [ed25519Key(), ed25519Key()];
    const fingerprintOf = async (name: string, key: string) =>
      (await org.ok('POST', `/users/${(await org.addUser(name)).id}/ssh-keys`, { key })).fingerprint;
    const ada = await fingerprintOf('ada', `${plain} a "comment`);
    const bob = await fingerprintOf('bob', `command="echo \\" ${plain} \\x",no-pty ${quoted} "b"`);
    await (await context.createOrganization()).addUser('stranger', { sshKeys: [plain] });
    const line = `Accepted publickey for x from 192.0.2.1 port 5 ssh2: ED25519 ${ada}`;
    for (const search of [ada, line, ada.slice(0, 20), ada.slice(7)])
      expect(await listed({ search })).toEqual(['ada']);
    expect(await listed({ search: bob })).toEqual(['bob']);
  });

  test('is filtered and sorted, among the members of a group too', async () => {
    const ada = await org.addUser('ada', { displayName: 'Zed', role: 'admin', expires: LATER });
    const bob = await org.addUser('Bob', { displayName: 'Émile', sshKeys: [ed25519Key()], expires: SOON });
    await org.addUser('eve', { expires: PAST });
    await org.addUser('al');
    const group = await org.addGroup('lab', [ada, bob]);
    for (const [query, names] of [
      ['active=false', 'eve'],
      ['active=true&role=member', 'al Bob'],
      ['hasKeys=true', 'Bob'],
      ['hasKeys=false&search=a', 'ada al'],
      ['expires=upcoming', 'ada Bob'],
      ['expires=passed', 'eve'],
      ['expires=never', 'al'],
      [`expiresBefore=${LATER}`, 'Bob eve'],
      [`group=${group.id}&sort=-userName`, 'Bob ada'],
      ['sort=displayName', 'al Bob eve ada'],
      ['sort=-created', 'al eve Bob ada'],
      ['sort=expires', 'eve Bob ada al'],
      ['sort=-expires', 'ada Bob eve al'],
    ] as const) {
      const { items, total } = await org.ok('GET', `/users?${query}`);
      expect([query, namesOf(items).join(' '), total]).toEqual([query, names, items.length]);
      expect((await org.ok('GET', `/user-ids?${query}&limit=1`)).ids).toEqual(idsOf(items));
    }
    expect(await listed({ hasKeys: 'false' }, `/groups/${group.id}/members`)).toEqual(['ada']);
  });

  test.each([
    'active=yes',
    'active=true&active=false',
    'role=',
    'sort=uid;',
    'expiresBefore=soon',
    'group=lab',
  ])('refuses %s rather than widen', async (query) => {
    const field = query.split('=')[0];
    expect(await org.send('GET', `/user-ids?${query}`)).toMatchObject({ status: 400, body: { field } });
  });
});

describe("a group's members", () => {
  let route: string;
  beforeEach(async () => {
    route = `/groups/${(await org.addGroup('course')).id}/members`;
  });

  test('are added and removed by id, name, login, email or display name', async () => {
    const { id } = await org.addUser('a');
    await org.addUser('Bé');
    await org.addUser('c', { posix: { username: '2024cs117' } });
    await org.addUser('d', { email: 'Dee@example.org' });
    await org.addUser('e', { displayName: 'Eve Smith', email: 'Bé@example.org' });
    const add = [id, ' BE\u0301 ', '2024CS117', 'dee@example.org', 'eve smith', 'a'];
    expect(await org.ok('PATCH', route, { add })).toEqual({ added: 5, removed: 0 });
    expect(await org.ok('PATCH', route, { add: ['a'], remove: ['c', 'd'] })).toEqual({
      added: 0,
      removed: 2,
    });
    expect(namesOf(await org.scim.walk('/Users', { groups: 'course' }))).toEqual(['a', 'Bé', 'e']);
  });

  test('stay as they are if a name means nobody, several people, or both sides', async () => {
    for (const name of ['ada', 'bob']) await org.addUser(name, { email: 'desk@example.org' });
    const stranger = await (await context.createOrganization()).addUser('stranger');
    const names = { add: ['ada', 'nobody', stranger.id, 'desk@example.org'], remove: ['', 'a\0'] };
    expect(await org.send('PATCH', route, names)).toMatchObject({
      status: 400,
      body: {
        field: 'add',
        message: expect.stringContaining('nobody'),
        unknown: ['nobody', stranger.id, '', 'a\0'],
        ambiguous: ['desk@example.org'],
      },
    });
    expect((await org.send('PATCH', route, { add: ['ada', 'bob'], remove: ['ADA'] })).status).toBe(400);
    const pasted = await org.send('PATCH', route, {
      add: ['-----BEGIN OPENSSH PRIVATE KEY-----', 'c2VjcmV0'],
    });
    expect([pasted.status, pasted.text.includes('c2VjcmV0')]).toEqual([400, false]);
    expect(await listed({}, route)).toEqual([]);
  });

  test('take 10,000 people in a call, and clearly refuse more', async () => {
    const names = namesOf(await addManyUsers(context.database, org.name, 10_001));
    const refusal = { status: 400, body: { message: expect.stringContaining('10000') } };
    expect(await org.send('PATCH', route, { add: names })).toMatchObject(refusal);
    expect(await org.send('PATCH', route, { add: names.slice(1), remove: ['user1'] })).toMatchObject(refusal);
    expect(await bulk('disable', names)).toMatchObject(refusal);
    expect(await org.send('GET', '/user-ids')).toMatchObject(refusal);
    expect(await org.ok('PATCH', route, { add: names.slice(1) })).toEqual({ added: 10_000, removed: 0 });
  });
});

describe('a bulk call', () => {
  beforeEach(async () => {
    for (const name of ['ada', 'bob', 'eve']) await org.addUser(name);
  });

  test('disables, enables and deletes all of those named, or none', async () => {
    expect(await bulk('delete', ['ada', 'zed'])).toMatchObject({ status: 400, body: { unknown: ['zed'] } });
    expect((await bulk('disable', ['ada', 'bob', 'ADA'])).body).toEqual({ matched: 2, changed: 2 });
    expect((await bulk('enable', ['bob', 'eve'])).body).toEqual({ matched: 2, changed: 1 });
    await bulk('delete', ['eve']);
    expect(await org.scim.walk('/Users')).toMatchObject([
      { userName: 'ada', active: false },
      { userName: 'bob', active: true },
    ]);
  });

  test('invites, and the list tells who has accepted', async () => {
    await bulk('disable', ['eve']);
    expect(await bulk('invite', ['ada', 'eve'])).toMatchObject({
      status: 409,
      text: expect.stringContaining('eve'),
    });
    expect(await listed({ invitation: 'none' })).toHaveLength(3);
    const { invitations } = (await bulk('invite', ['bob', 'ada'])).body;
    expect(namesOf(invitations)).toEqual(['bob', 'ada']);
    const link = { token: tokenIn(invitations[0]), password: 'a password' };
    expect((await new Client(context.url).ok('POST', '/api/invitation/accept', link)).username).toBe('bob');
    const { items } = await org.ok('GET', '/users');
    expect(items.map(({ invitation }: any) => invitation)).toEqual(['pending', 'accepted', 'none']);
    const filters = ['none', 'pending', 'accepted', 'unaccepted'].map((invitation) => listed({ invitation }));
    expect(await Promise.all(filters)).toEqual([['eve'], ['ada'], ['bob'], ['ada', 'eve']]);
  });

  test('is previewed, and stopped by the removal guard until confirmed', async () => {
    const { id } = await org.addGroup('lab');
    await org.ok('PATCH', `/groups/${id}/members`, { add: ['ada', 'bob', 'eve'] });
    await org.ok('PATCH', `/groups/${id}`, { displayName: 'new', posix: { name: 'new' } });
    await org.ok('POST', '/scim-tokens', { name: 'cluster', groups: [id] });
    await org.ok('POST', '/policies/max-removal-percent', '20');
    expect((await bulk('disable', ['ada', 'bob'], '?preview=true')).body.impact.needsConfirmation).toBe(true);
    expect((await bulk('delete', ['ada', 'bob'])).status).toBe(409);
    expect((await org.send('PATCH', `/groups/${id}/members`, { remove: ['ada', 'bob'] })).status).toBe(409);
    expect((await org.ok('DELETE', `/groups/${id}/former-names?name=lab&preview=true`)).preview).toBe(true);
    expect((await org.ok('GET', `/groups/${id}`)).formerNames).toEqual(['lab']);
    expect([await listed({ active: 'true', group: id }), await listed({}, '/deleted')]).toEqual([
      ['ada', 'bob', 'eve'],
      [],
    ]);
    expect((await bulk('disable', ['ada', 'bob'], '?confirm=true')).status).toBe(200);
  });
});

test("a user's and a group's history tell who gave access, however it was given", async () => {
  const [ada] = [await org.addUser('ada'), await org.addUser('bob')];
  const group = await org.addGroup('lab');
  const script = await keyClient(context.admin, 'nightly');
  await script.ok('PATCH', `${org.path}/groups/${group.id}/members`, { add: ['ada', 'bob'] });
  await org.ok('DELETE', `/groups/${group.id}/members/${ada.id}`);
  const file = Buffer.from('userName,groups\nada,lab\n');
  await context.admin.send('POST', `${org.path}/import`, file, {
    'content-type': 'application/octet-stream',
  });
  await bulk('disable', ['ada', 'bob']);
  const history = async (path: string) =>
    (await org.ok('GET', `${path}/history`)).items
      .toReversed()
      .filter(({ action, details }: any) => !(details.via && action.endsWith('.update')))
      .map(({ action, actor, details }: any) =>
        [action, details.userName, actor.apiKey?.title].join(' ').trim(),
      );
  const ofAda = ['membership.remove ada', 'membership.add ada'];
  expect(await history(`/users/${ada.id}`)).toEqual([
    'user.create',
    'membership.add ada nightly',
    ...ofAda,
    'user.update',
  ]);
  expect(await history(`/groups/${group.id}`)).toEqual([
    'group.create',
    'membership.add ada nightly',
    'membership.add bob nightly',
    ...ofAda,
  ]);
});

test("a group's and a user's history tell of memberships that ended with a deletion, and came back", async () => {
  const [ada, bob] = [await org.addUser('ada'), await org.addUser('bob')];
  const group = await org.addGroup('lab', [ada, bob]);
  const memberships = async (path: string) =>
    (await org.ok('GET', `${path}/history`)).items
      .toReversed()
      .filter(({ details }: any) => details.because)
      .map(
        ({ action, target, details }: any) =>
          `${action} ${details.userName} ${target.name}: ${details.because}`,
      );
  await org.ok('DELETE', `/users/${ada.id}`);
  await org.ok('DELETE', `/groups/${group.id}`);
  await org.ok('POST', `/deleted/${group.id}/restore`);
  await org.ok('POST', `/deleted/${ada.id}/restore`);
  const ofBob = [
    'membership.remove bob lab: the group was deleted',
    'membership.add bob lab: the group was restored',
  ];
  expect(await memberships(`/users/${bob.id}`)).toEqual(ofBob);
  expect(await memberships(`/groups/${group.id}`)).toEqual([
    'membership.remove ada lab: the user was deleted',
    ...ofBob,
    'membership.add ada lab: the user was restored',
  ]);
});

test("an API key manages members, and makes no change that could lead to an admin's session", async () => {
  const admin = (name: string, rest: object) => org.addUser(name, { role: 'admin', ...rest });
  const boss = await admin('boss', { email: 'desk@example.org', expires: SOON });
  const off = await admin('off', { active: false });
  const gone = await admin('gone', {});
  await org.ok('DELETE', `/users/${gone.id}`);
  const [twin, ada] = [await org.addUser('twin', { email: 'DESK@example.org' }), await org.addUser('ada')];
  const script = await keyClient(context.admin);
  const expectStatus = async (status: number, calls: [string, string, object?][]) => {
    for (const [method, path, body] of calls) {
      const answer = await script.send(method, org.path + path, body);
      expect([method, path, body, answer.status]).toEqual([method, path, body, status]);
    }
  };
  const patches = ({ id }: { id: string }, ...bodies: object[]) =>
    bodies.map((body): [string, string, object] => ['PATCH', `/users/${id}`, body]);
  const identity = [
    ...['userName', 'displayName', 'givenName', 'familyName', 'email'].map((field) => ({
      [field]: 'x@example.org',
    })),
    { posix: { username: 'x' } },
  ];
  const before = await org.ok('GET', '/users');
  await expectStatus(403, [
    ['POST', '/users', { userName: 'new', role: 'admin' }],
    ...patches(ada, { role: 'admin' }),
    ...patches(off, { active: true }),
    ...patches(
      boss,
      ...identity,
      { role: 'member', email: 'x@example.org' },
      { expires: LATER },
      { expires: null },
    ),
    ['POST', '/users/bulk', { action: 'enable', users: ['ada', 'off'] }],
    ['POST', '/users/bulk', { action: 'invite', users: ['ada', 'boss'] }],
    ['POST', `/deleted/${gone.id}/restore`],
    ['POST', '/deleted/restore', { ids: [gone.id] }],
    ...patches(twin, { email: null }, { email: 'deſk@example.org' }),
    ['DELETE', `/users/${twin.id}`],
    ['POST', '/users/bulk', { action: 'delete', users: ['twin'] }],
  ]);
  expect(await org.ok('GET', '/users')).toEqual(before);
  await expectStatus(200, [
    ...patches(ada, ...identity, { active: false }, { active: true, expires: LATER }),
    ...patches(boss, { userName: 'boss', role: 'admin', active: true, expires: SOON }, { expires: PAST }),
    ['POST', '/users/bulk', { action: 'delete', users: [ada.id] }],
    ['POST', `/deleted/${ada.id}/restore`],
  ]);
});
