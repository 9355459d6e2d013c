import { randomBytes } from 'node:crypto';
import { jest } from '@jest/globals';
import pg from 'pg';
import { addEveryoneTo, addManyUsers, namesOf } from '../support/directory.js';
import { GROUP_URN, type TestOrganization, USER_URN } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { ed25519Key, keyLine } from '../support/ssh-keys.js';

const USER = 'urn:ietf:params:scim:schemas:core:2.0:User';
const GROUP = 'urn:ietf:params:scim:schemas:core:2.0:Group';
const TIME = expect.stringMatching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/);
const KEYS = [
  `from="10.0.0.0/8",command="echo \\"hi\\"" ${ed25519Key('work laptop')}`,
  `${keyLine('sk-ssh-ed25519@openssh.com', randomBytes(32), 'ssh:')} token`,
];

const context = useServer();
let org: TestOrganization;
let endpoint: string;
let jane: any, bare: any, gone: any, slurm: any;

beforeAll(async () => {
  org = await context.createOrganization();
  endpoint = context.url + org.scim.base;
  jane = await org.addUser('Jane@Example.org', {
    displayName: 'Doe: "Jane" \\ 😀',
    givenName: 'Jane',
    familyName: 'Doe',
    email: 'jane@example.org',
    externalId: 'E-1',
    posix: { uid: 4294967294, gid: 100, shell: '/bin/zsh' },
    sshKeys: KEYS,
  });
  bare = await org.addUser('bare');
  gone = await org.addUser('gone', { active: false });
  slurm = await org.addGroup('Slurm Üsers', [jane, gone], { posix: { name: 'slurm-users', gid: 2000 } });
  await org.addGroup('sudo-users', [jane]);
  await org.addGroup('empty');
});

const metaOf = (resourceType: string, id: string) => ({
  resourceType,
  created: TIME,
  lastModified: TIME,
  location: `${endpoint}/${resourceType}s/${id}`,
  version: expect.stringMatching(/^W\/".+"$/),
});

describe('the served form', () => {
  test('of a full user', async () => {
    expect(await org.scim.read(`/Users/${jane.id}`, { attributes: USER_URN })).toEqual({
      schemas: [USER, USER_URN],
      id: jane.id,
      externalId: 'E-1',
      userName: 'Jane@Example.org',
      displayName: 'Doe: "Jane" \\ 😀',
      name: { formatted: 'Doe  "Jane" \\ 😀', givenName: 'Jane', familyName: 'Doe' },
      emails: [{ value: 'jane@example.org', type: 'work', primary: true }],
      active: true,
      groups: [
        { value: slurm.id, display: 'Slurm Üsers', $ref: `${endpoint}/Groups/${slurm.id}` },
        expect.objectContaining({ display: 'sudo-users' }),
      ],
      meta: { ...metaOf('User', jane.id), created: jane.created },
      [USER_URN]: {
        sunkPosixUsername: 'jane',
        sunkPosixUserId: 4294967294,
        sunkPosixGroupId: 100,
        sunkLoginShell: '/bin/zsh',
        sunkPreferredHomeDirectory: '/home/jane',
        sunkSshKeys: KEYS,
      },
    });
  });

  test('of a bare user', async () => {
    expect(await org.scim.read(`/Users/${bare.id}`)).toEqual({
      schemas: [USER],
      id: bare.id,
      userName: 'bare',
      displayName: 'bare',
      name: { formatted: 'bare' },
      active: true,
      groups: [],
      meta: metaOf('User', bare.id),
    });
    expect(
      (await org.scim.read(`/Users/${bare.id}`, { attributes: USER_URN }))[USER_URN].sunkSshKeys,
    ).toEqual([]);
  });

  test('of a group', async () => {
    const member = ({ id, displayName }) => ({
      value: id,
      display: displayName,
      type: 'User',
      $ref: `${endpoint}/Users/${id}`,
    });
    const group = { id: slurm.id, displayName: 'Slurm Üsers', meta: metaOf('Group', slurm.id) };
    const path = `/Groups/${slurm.id}`;
    expect(await org.scim.read(path)).toEqual({
      schemas: [GROUP],
      ...group,
      members: [jane, gone].map(member),
    });
    expect(await org.scim.read(path, { attributes: GROUP_URN, excludeInactiveUsers: 'true' })).toEqual({
      schemas: [GROUP, GROUP_URN],
      ...group,
      members: [{ ...member(jane), sunkPosixUsername: 'jane' }],
      [GROUP_URN]: { sunkPosixGroupId: 2000, sunkPosixGroupName: 'slurm-users' },
    });
  });

  test.each([
    ['/Users', {}],
    ['/Users', { attributes: USER_URN }],
    ['/Groups', {}],
    ['/Groups', { excludeInactiveUsers: 'true' }],
    ['/Groups', { attributes: GROUP_URN, includeVirtualUserGroups: 'slurm-users' }],
  ])('is the same in the list %s %j as by id, plain and gzipped', async (path, query) => {
    const list = await org.scim.read(path, query);
    expect(list.schemas).toEqual(['urn:ietf:params:scim:api:messages:2.0:ListResponse']);
    expect(list.Resources.length).toBeGreaterThanOrEqual(3);
    expect((await org.scim.get(path, query, { 'accept-encoding': 'gzip' })).body).toEqual(list);
    for (const resource of list.Resources)
      expect(await org.scim.read(`${path}/${resource.id}`, query)).toEqual(resource);
  });

  test('links to the host that was asked', async () => {
    await org.scim.read('/Users');
    const { body } = await org.scim.get('/Users', {}, { host: 'id.example.org' });
    expect(body.Resources[0].meta.location).toBe(`http://id.example.org${org.scim.base}/Users/${jane.id}`);
  });
});

describe('attributes and excludedAttributes', () => {
  const DEFAULT = ['externalId', 'userName', 'displayName', 'name', 'emails', 'active', 'groups', 'meta'];

  test.each([
    [{ attributes: '' }, DEFAULT],
    [{ attributes: USER_URN.toUpperCase() }, [...DEFAULT, USER_URN]],
    [{ attributes: `${USER_URN},${GROUP_URN}` }, [...DEFAULT, USER_URN]],
    [{ attributes: GROUP_URN }, DEFAULT],
    [{ attributes: `USERNAME, ${USER_URN}` }, ['userName', USER_URN]],
    [{ attributes: `${USER}:active,nosuch,name.nosuch` }, ['active']],
    [{ attributes: 'nosuch' }, []],
    [{ excludedAttributes: 'id,schemas,GROUPS,meta' }, DEFAULT.slice(0, -2)],
    [{ attributes: USER_URN, excludedAttributes: USER_URN }, DEFAULT],
  ])('%j gives %j', async (query, keys) => {
    const user = await org.scim.read(`/Users/${jane.id}`, query);
    expect(Object.keys(user)).toEqual(['schemas', 'id', ...keys]);
    expect(user.schemas).toEqual(keys.includes(USER_URN) ? [USER, USER_URN] : [USER]);
  });

  test('select sub-attributes and single extension attributes', async () => {
    const attributes = `name.familyName,name.givenName,emails.value,groups.display,${USER_URN}:sunkPosixGroupId`;
    const [first, second] = (await org.scim.read('/Users', { attributes })).Resources;
    expect(first).toEqual({
      schemas: [USER, USER_URN],
      id: jane.id,
      name: { givenName: 'Jane', familyName: 'Doe' },
      emails: [{ value: 'jane@example.org' }],
      groups: [{ display: 'Slurm Üsers' }, { display: 'sudo-users' }],
      [USER_URN]: { sunkPosixGroupId: 100 },
    });
    expect(Object.keys(second)).toEqual(['schemas', 'id', 'groups', USER_URN]);
  });

  test("the user extension on /Groups adds the members' POSIX names and no block", async () => {
    const group = await org.scim.read(`/Groups/${slurm.id}`, { attributes: USER_URN });
    expect([group.schemas, group.members.map((member) => member.sunkPosixUsername)]).toEqual([
      [GROUP],
      ['jane', 'gone'],
    ]);
  });

  test('a group of 50,000 is served whole, and its members are not read unless selected', async () => {
    const large = await context.createOrganization();
    await addManyUsers(context.database, large.name, 50_000);
    const { id } = await large.addGroup('everyone');
    await addEveryoneTo(context.database, id);

    async function plansOf(query: object) {
      const spy = jest.spyOn(pg.Client.prototype, 'query');
      const { Resources } = await large.scim.read('/Groups', query);
      const reads = spy.mock.calls.filter(([sql]) => String(sql).startsWith('WITH'));
      spy.mockRestore();
      const plans = await Promise.all(
        reads.map(([sql, values]) => context.database.sql(`EXPLAIN ${sql}`, values)),
      );
      return [Resources, JSON.stringify(plans)];
    }
    expect(await plansOf({ attributes: 'displayName' })).toEqual([
      [{ schemas: [GROUP], id, displayName: 'everyone' }],
      expect.not.stringContaining('memberships'),
    ]);
    expect((await plansOf({ attributes: 'members.value' }))[1]).toContain('memberships');
    const { body } = await large.scim.get('/Groups', {}, { 'accept-encoding': 'gzip' });
    expect(new Set(body.Resources[0].members.map(({ value }) => value)).size).toBe(50_000);
  });
});

describe('groups=', () => {
  test.each([
    [{ groups: 'slurm-users' }, ['Jane@Example.org', 'gone']],
    [{ groups: 'SLURM üSERS' }, ['Jane@Example.org', 'gone']],
    [{ Groups: 'sudo-users' }, ['Jane@Example.org']],
    [{ groups: 'sudo-users, slurm-users,nosuch' }, ['Jane@Example.org', 'gone']],
    [{ groups: 'slurm-users,sudo-users', filter: 'active eq "true"' }, ['Jane@Example.org']],
    [{ groups: 'sudo-users', filter: 'userName eq bare or userName eq gone' }, []],
    [{ groups: 'nosuch' }, []],
    [{ groups: "empty,%,' OR true --" }, []],
  ])('%j admits %j', async (query, names) => {
    const page = await org.scim.read('/Users', query);
    expect([namesOf(page.Resources), page.totalResults]).toEqual([names, names.length]);
  });

  test("holds for a read by id, and ignores another organization's group of that name", async () => {
    expect((await org.scim.get(`/Users/${bare.id}`, { groups: 'slurm-users' })).status).toBe(404);
    const other = await context.createOrganization();
    await other.addUser('outsider');
    expect((await other.scim.read('/Users', { groups: 'slurm-users' })).totalResults).toBe(0);
  });
});

describe('includeVirtualUserGroups=', () => {
  test('adds a private group for each member whose GID is their UID, unless a real group has the name or GID', async () => {
    const { addUser, addGroup, ok, scim } = await context.createOrganization();
    const own = await addUser('own', { posix: { uid: 1001 } });
    const members = [
      own,
      await addUser('off', { active: false, posix: { uid: 1002 } }),
      await addUser('shared', { posix: { uid: 1003, gid: 100 } }),
      await addUser('samename', { posix: { uid: 1004 } }),
      await addUser('samegid', { posix: { uid: 1005 } }),
    ];
    await addUser('outsider');
    await addGroup('a', members, { posix: { gid: 1005 } });
    await addGroup('b', [own], { posix: { gid: 3000 } });
    const clash = await addGroup('Clash', [], { posix: { name: 'samename', gid: 3001 } });

    const query = {
      includeVirtualUserGroups: 'A,b',
      excludeInactiveUsers: 'true',
      attributes: GROUP_URN,
      count: 2,
    };
    const lines = async (more = {}) =>
      (await scim.walk('/Groups', { ...query, ...more })).map(
        ({ [GROUP_URN]: posix, members }) =>
          `${posix.sunkPosixGroupName}:${posix.sunkPosixGroupId}:${members.map((member) => member.sunkPosixUsername)}`,
      );
    const real = ['a:1005:own,shared,samename,samegid', 'b:3000:own'];
    expect(await lines()).toEqual(['own:1001:own', 'off:1002:', ...real, 'samename:3001:']);
    expect(await lines({ filter: `members[value eq "${own.id}"]`, cursor: '' })).toEqual([
      'own:1001:own',
      ...real,
    ]);
    expect(namesOf(await scim.walk('/Groups'))).toEqual(['a', 'b', 'Clash']);

    const [before] = await scim.walk('/Groups', query);
    await ok('DELETE', `/groups/${clash.id}`);
    await ok('PATCH', `/users/${own.id}`, { posix: { username: 'renamed' } });
    expect((await lines()).slice(0, 3)).toEqual([
      'renamed:1001:renamed',
      'off:1002:',
      'samename:1004:samename',
    ]);
    expect(before.id).not.toBe(own.id);
    expect((await scim.http.get(new URL(before.meta.location).pathname)).body).toMatchObject({
      id: before.id,
      displayName: 'renamed',
    });
  });
});

test('asciiNames=true keeps a passwd line in ASCII, and changes nothing else', async () => {
  const other = await context.createOrganization();
  await other.addUser('zoe', {
    displayName: 'Zoë “Z” 王 😀',
    posix: { home: '/home/zoë', shell: '/bin/ßh' },
  });
  const read = async (more = {}) =>
    (await other.scim.read('/Users', { attributes: USER_URN, ...more })).Resources[0];
  const plain = await read();
  expect(await read({ asciiNames: 'true' })).toEqual({
    ...plain,
    name: { formatted: 'Zoe "Z" Wang  grinning ' },
    [USER_URN]: {
      ...plain[USER_URN],
      sunkPreferredHomeDirectory: '/home/zo%C3%AB',
      sunkLoginShell: '/bin/%C3%9Fh',
    },
  });
  expect((await read()).name.formatted).toBe('Zoë “Z” 王 😀');
});
