import { randomUUID } from 'node:crypto';
import { type TestOrganization, USER_URN } from '../support/organization.js';
import { useServer } from '../support/server.js';

const context = useServer();
let org: TestOrganization;
beforeEach(async () => {
  org = await context.createOrganization();
});

const UUID = expect.stringMatching(/^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/);
const TIME = expect.stringMatching(/^\d{4}-\d\d-\d\dT[\d:.]+Z$/);

async function names(route: string) {
  return (await org.ok('GET', route)).items.map((item: any) => item.userName ?? item.displayName);
}

describe('an organization', () => {
  const create = (body: object) => context.admin.send('POST', '/api/organizations', body);

  test('is created with SCIM off, found by search, and switched on and off', async () => {
    expect(await create({ name: 'acme', displayName: 'Acme Forschung' })).toMatchObject({
      status: 201,
      body: { name: 'acme', displayName: 'Acme Forschung', scimEnabled: false, created: TIME },
    });
    const found = await context.admin.ok('GET', '/api/organizations?search=FORSCH');
    expect(found).toMatchObject({ total: 1, items: [{ name: 'acme' }] });

    const path = '/api/organizations/acme/scim';
    const endpoint = `${context.url}${path}/v2`;
    expect(await context.admin.ok('GET', path)).toEqual({ enabled: false, endpoint });
    for (const enabled of [true, true, false]) {
      expect(await context.admin.ok('PUT', path, { enabled, endpoint: 'ignored' })).toEqual({
        enabled,
        endpoint,
      });
      expect(await context.admin.ok('GET', path)).toEqual({ enabled, endpoint });
    }
  });

  test('has a name that is free and fits in a URL', async () => {
    expect(await create({ name: org.name })).toMatchObject({ status: 409, body: { field: 'name' } });
    for (const name of ['', 'Upper', 'a b', 'a/b', '..', '-a', 'é', 'a\n', 'a'.repeat(64)]) {
      expect([name, await create({ name })]).toMatchObject([name, { status: 400, body: { field: 'name' } }]);
    }
  });

  test('is all that its own admin sees in the list', async () => {
    const admin = await org.signInAs(await org.addUser('boss', { role: 'admin' }));
    expect(await admin.ok('GET', '/api/organizations')).toMatchObject({
      total: 1,
      items: [{ name: org.name }],
    });
  });

  test("shares no names, ids or members with another, and cannot reach the other's by id", async () => {
    const other = await context.createOrganization();
    const [ada, theirAda] = [await org.addUser('ada'), await other.addUser('ada')];
    const [staff, theirStaff] = [await org.addGroup('staff'), await other.addGroup('staff', [theirAda])];
    expect([theirAda.posix, theirStaff.posix]).toEqual([ada.posix, staff.posix]);
    expect((await org.ok('GET', '/users')).items).toMatchObject([{ id: ada.id }]);
    expect((await org.ok('GET', '/groups')).items).toMatchObject([{ id: staff.id, memberCount: 0 }]);
    expect((await org.send('PUT', `/groups/${staff.id}/members/${theirAda.id}`)).status).toBe(404);
    expect((await org.send('PUT', `/groups/${theirStaff.id}/members/${ada.id}`)).status).toBe(404);
  });
});

describe('a user', () => {
  test('needs only a userName', async () => {
    const { status, body } = await org.send('POST', '/users', { userName: 'John.Doe+x@example.com' });
    expect(status).toBe(201);
    expect(body).toEqual({
      id: UUID,
      userName: 'John.Doe+x@example.com',
      displayName: 'John.Doe+x@example.com',
      givenName: null,
      familyName: null,
      email: null,
      externalId: null,
      active: true,
      expires: null,
      role: 'member',
      invitation: 'none',
      posix: {
        username: 'john.doe_x',
        uid: 70000,
        gid: 70000,
        shell: '/bin/bash',
        home: '/home/john.doe_x',
      },
      sshKeys: [],
      created: TIME,
      lastModified: body.created,
    });
    expect(await org.ok('GET', `/users/${body.id}`)).toEqual(body);
  });

  test('keeps every field that is given, and is the same user over SCIM', async () => {
    const given = {
      displayName: `Doe: Jane <b>'); DROP TABLE users; --`,
      givenName: 'Jane',
      familyName: 'Doe',
      email: 'jane@example.org',
      externalId: 'E-1',
      active: false,
      role: 'admin',
      posix: { username: 'JDoe', uid: 4294967294, gid: 100, shell: '/bin/zsh', home: '/mnt/home/j doe' },
    };
    const user = await org.addUser('jane', given);
    expect(user).toMatchObject(given);
    expect(await org.scim.read(`/Users/${user.id}`, { attributes: USER_URN })).toMatchObject({
      id: user.id,
      displayName: given.displayName,
      name: { formatted: expect.not.stringContaining(':') },
      [USER_URN]: { sunkPosixUsername: 'JDoe', sunkPosixUserId: 4294967294, sunkPosixGroupId: 100 },
    });
  });

  test('is changed only in what a PATCH names; a rename keeps the id and the POSIX identity', async () => {
    const user = await org.addUser('ada', { displayName: 'Ada', email: 'ada@example.org', externalId: '7' });
    const patch = (body: object) => org.ok('PATCH', `/users/${user.id}`, body);
    expect(await patch({})).toEqual(user);
    const changed = await patch({
      userName: 'lovelace',
      email: null,
      externalId: '',
      posix: { shell: '/bin/sh' },
    });
    expect(changed).toEqual({
      ...user,
      userName: 'lovelace',
      email: null,
      externalId: null,
      posix: { ...user.posix, shell: '/bin/sh' },
      lastModified: TIME,
    });
    expect(changed.lastModified > user.lastModified).toBe(true);
  });

  test('has a display name that follows the other names until one is chosen', async () => {
    const { id } = await org.addUser('ada', { givenName: 'Ada' });
    const after = async (body: object) => (await org.ok('PATCH', `/users/${id}`, body)).displayName;
    expect(await after({ familyName: 'Byron' })).toBe('Ada Byron');
    expect(await after({ displayName: 'The Countess' })).toBe('The Countess');
    expect(await after({ familyName: 'King' })).toBe('The Countess');
    expect(await after({ displayName: null })).toBe('Ada King');
  });

  test('is left untouched by a PATCH that is refused in part', async () => {
    const [user, other] = [await org.addUser('ada'), await org.addUser('bob')];
    for (const bad of [{ sshKeys: ['junk'] }, { posix: { uid: other.posix.uid } }]) {
      const { status } = await org.send('PATCH', `/users/${user.id}`, { givenName: 'Ada', ...bad });
      expect([400, 409]).toContain(status);
    }
    expect(await org.ok('GET', `/users/${user.id}`)).toEqual(user);
  });
});

describe('a group', () => {
  test('gets a POSIX name and GID, which a rename keeps', async () => {
    const { status, body } = await org.send('POST', '/groups', { displayName: 'HPC Users' });
    expect([status, body]).toEqual([
      201,
      {
        id: UUID,
        displayName: 'HPC Users',
        posix: { name: 'hpc_users', gid: 70000 },
        formerNames: [],
        memberCount: 0,
        managerCount: 0,
        requestable: false,
        maxDays: null,
        managersMayInvite: false,
        reviewed: null,
        reviewedBy: null,
        created: TIME,
        lastModified: TIME,
      },
    ]);
    const route = `/groups/${body.id}`;
    const renamed = await org.ok('PATCH', route, { displayName: 'Cluster' });
    expect(renamed).toMatchObject({ id: body.id, displayName: 'Cluster', posix: body.posix });
    await org.ok('PATCH', route, { posix: { gid: 100 } });
    expect((await org.ok('GET', route)).posix).toEqual({ name: 'hpc_users', gid: 100 });
  });

  test('gains and loses a member however often it is asked, even at once', async () => {
    const [ada, bob] = [await org.addUser('ada'), await org.addUser('bob')];
    const group = await org.addGroup('staff', [bob]);
    for (const [method, members, groups] of [
      ['PUT', ['ada', 'bob'], ['staff']],
      ['DELETE', ['bob'], []],
    ] as const) {
      const repeats = [1, 2, 3].map(() => org.send(method, `/groups/${group.id}/members/${ada.id}`));
      expect((await Promise.all(repeats)).map(({ status }) => status)).toEqual([204, 204, 204]);
      expect(await names(`/groups/${group.id}/members`)).toEqual(members);
      expect(await names(`/users/${ada.id}/groups`)).toEqual(groups);
      expect((await org.ok('GET', `/groups/${group.id}`)).memberCount).toBe(members.length);
    }
  });

  test('loses a deleted user, and its own deletion leaves its members', async () => {
    const [ada, bob] = [await org.addUser('ada'), await org.addUser('bob')];
    const group = await org.addGroup('staff', [ada, bob]);
    expect((await org.send('DELETE', `/users/${ada.id}`)).status).toBe(204);
    expect(await names(`/groups/${group.id}/members`)).toEqual(['bob']);
    expect((await org.send('DELETE', `/groups/${group.id}`)).status).toBe(204);
    expect([await names('/users'), await names('/groups'), await names(`/users/${bob.id}/groups`)]).toEqual([
      ['bob'],
      [],
      [],
    ]);
  });
});

test.each(['users', 'groups'])('an unknown or malformed id among %s is 404', async (kind) => {
  for (const id of [randomUUID(), '1', "'", '%00', '%zz']) {
    for (const method of ['GET', 'PATCH', 'DELETE']) {
      const { status } = await org.send(method, `/${kind}/${id}`, method === 'PATCH' ? {} : undefined);
      expect([method, id, status]).toEqual([method, id, 404]);
    }
  }
});

describe('a list', () => {
  test('is paged in order of name, 50 at a time, with the true total', async () => {
    const all = Array.from({ length: 55 }, (_, index) => `${index % 2 ? 'U' : 'u'}${index + 10}`);
    await Promise.all(all.toReversed().map((name) => org.addUser(name)));
    expect(await org.ok('GET', '/users')).toMatchObject({ total: 55, offset: 0, limit: 50 });
    expect([...(await names('/users')), ...(await names('/users?offset=50'))]).toEqual(all);
    expect(await names('/users?search=u2&offset=8&limit=5')).toEqual(['u28', 'U29']);
    expect(await org.ok('GET', '/users?offset=99')).toMatchObject({ total: 55, items: [] });
  });

  test('is searched in any letter case, and wildcards are plain text', async () => {
    const kurt = await org.addUser('kurt', { familyName: 'Gödel', posix: { uid: 1906 } });
    const rate = await org.addUser('100%', { email: 'rate@bank.example', posix: { username: 'interest' } });
    const group = await org.addGroup('Straße', [kurt, rate]);
    await org.addGroup('Weg');
    const search = (route: string, text: string) => names(`${route}?search=${encodeURIComponent(text)}`);
    for (const text of ['GÖDEL', 'go\u0308del', '1906'])
      expect(await search('/users', text)).toEqual(['kurt']);
    for (const text of ['%', 'BANK', 'interest']) expect(await search('/users', text)).toEqual(['100%']);
    for (const text of ['_', '\\', "' OR ''='", ':search']) expect(await search('/users', text)).toEqual([]);
    expect(await search('/groups', 'STRASSE')).toEqual(['Straße']);
    expect(await search(`/groups/${group.id}/members`, 'kurt')).toEqual(['kurt']);
  });

  test.each([
    'limit=0',
    'limit=201',
    'limit=',
    'offset=-1',
    'offset=1e3',
    'search=a&search=b',
    'search=%00',
    'serch=a',
  ])('refuses ?%s by name', async (query) => {
    const answer = await org.send('GET', `/users?${query}`);
    expect(answer).toMatchObject({ status: 400, body: { field: query.split('=')[0] } });
  });
});
