import fc from 'fast-check';
import { idsOf, namesOf } from '../support/directory.js';
import { attribute, compareValues, filters } from '../support/filter-model.js';
import { GROUP_URN, type TestOrganization, USER_URN } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';

const context = useServer();
let org: TestOrganization;

beforeAll(async () => {
  org = await context.createOrganization();
  const key = (byte: number) => ed25519Key(`key${byte}`, Buffer.alloc(32, byte));
  const ada = await org.addUser('ada@example.org', {
    givenName: 'Ada',
    familyName: 'Lovelace',
    email: 'Ada@Example.org',
    externalId: 'AbC',
    posix: { uid: 1000 },
    sshKeys: [key(1), key(2)],
  });
  const bob = await org.addUser('bob', {
    displayName: 'a\\b "c"',
    active: false,
    externalId: '007',
    posix: { uid: 1001, gid: 100, shell: '/bin/zsh' },
  });
  const emile = await org.addUser('Émile', {
    displayName: '100%_sure: yes',
    email: 'emile@example.net',
    sshKeys: [key(3)],
  });
  await org.addUser('zoe', { displayName: '100 x sure', familyName: 'Ørsted', externalId: 'abc' });
  await org.addGroup('users', [ada, bob, emile]);
  await org.addGroup('Admins', [ada]);
  await org.addGroup('Équipe B', [bob, emile]);
  await org.addGroup('nobody here');
  await (await context.createOrganization()).addUser('ada@example.org');
});

const ADA = 'ada@example.org';

test.each([
  ['userName eq "ADA@Example.org"', [ADA]],
  ['USERNAME EQ "ada@example.org"', [ADA]],
  ['userName eq "éMILE"', ['Émile']],
  ['userName eq "E\\u0301mile"', ['Émile']],
  ['urn:ietf:params:scim:schemas:core:2.0:User:name.familyName eq "ørsted"', ['zoe']],
  ['displayName eq "a\\\\b \\"c\\""', ['bob']],
  ['userName eq "ada@example.org" and active eq false', []],
  ['externalId eq "abc"', ['zoe']],
  ['externalId eq 007', ['bob']],
  ['externalId ne "abc"', [ADA, 'bob', 'Émile']],
  ['not (externalId sw "A")', ['bob', 'Émile', 'zoe']],
  ['externalId eq null', ['Émile']],
  ['emails ne null', [ADA, 'Émile']],
  ['active eq "False"', ['bob']],
  ['userName eq bob or userName eq zoe and active eq true', ['bob', 'zoe']],
  ['(userName eq bob or userName eq zoe) and active eq true', ['zoe']],
  ['displayName co "%_"', ['Émile']],
  ['displayName co "\\\\"', ['bob']],
  ['displayName eq "\' OR true --"', []],
  ['name.formatted ew "sure  yes"', ['Émile']],
  ['emails[type eq "work"]', [ADA, 'Émile']],
  ['emails[type eq "work"].value ew ".ORG"', [ADA]],
  ['emails co "example.net"', ['Émile']],
  ['groups[display eq "users" and display eq "Admins"]', []],
  ['groups.display eq "users" and groups.display eq "Admins"', [ADA]],
  ['not (groups pr)', ['zoe']],
  ['id eq "not-a-uuid"', []],
  [`${USER_URN}:sunkPosixUserId le 1000.5`, [ADA]],
  ['sunkPosixGroupId eq "100"', ['bob']],
  ['sunkPosixUserId gt 1e300', []],
  ['sunkSshKeys co "KEY3"', ['Émile']],
  [
    `schemas eq "${USER_URN}" and meta.created gt "2020-02-29T23:59:59.123456+14:00"`,
    [ADA, 'bob', 'Émile', 'zoe'],
  ],
  ['meta.lastModified lt "2020-01-01"', []],
  [Array.from({ length: 100 }, (_, n) => `userName eq "${n === 99 ? 'zoe' : n}"`).join(' or '), ['zoe']],
  [`${'('.repeat(50)}userName eq bob${')'.repeat(50)}`, ['bob']],
])('users: %#', async (filter, names) => {
  const page = await org.scim.read('/Users', { filter });
  expect([filter, namesOf(page.Resources), page.totalResults]).toEqual([filter, names, names.length]);
});

test.each([
  [{ filter: 'displayName eq users' }, ['users']],
  [{ filter: 'displayName eq users or displayName eq admins' }, ['users', 'Admins']],
  [{ filter: 'displayName eq "équipe b"' }, ['Équipe B']],
  [{ filter: 'members[sunkPosixUsername eq "bob"]' }, ['users', 'Équipe B']],
  [{ filter: 'members[sunkPosixUsername eq "bob"]', excludeInactiveUsers: 'true' }, []],
  [{ filter: `${GROUP_URN}:sunkPosixGroupName eq nobody_here` }, ['nobody here']],
])('groups: %j', async (query, names) => {
  expect(namesOf((await org.scim.read('/Groups', query)).Resources)).toEqual(names);
});

test.each([
  ['userName eq', 12],
  ['nosuch eq "x"', 1],
  ['userName eq "a" and nosuch pr', 21],
  ['userName is "a"', 10],
  ['userName eq "a" userName eq "b"', 17],
  ['userName eq "a" or', 19],
  ['userName eq "a', 13],
  ["userName eq 'a'", 13],
  ['userName eq "\\x"', 13],
  ['userName eq "\\u0000"', 13],
  ['userName eq "\\ud800"', 13],
  ['(userName pr', 13],
  ['not userName pr', 5],
  ['userName[value pr]', 1],
  ['emails[nosuch pr]', 8],
  ['emails[value[value pr]]', 8],
  ['name eq "x"', 1],
  [`${GROUP_URN}:sunkPosixGroupId eq 1`, 1],
  ['active gt true', 1],
  ['active eq 1', 11],
  ['sunkPosixUserId co 1', 1],
  ['sunkPosixUserId eq 1e999', 20],
  ['meta.created gt "2026-02-30T00:00:00Z"', 17],
  ['meta.created gt "yesterday"', 17],
  ['userName gt null', 13],
  [`${'('.repeat(51)}id pr${')'.repeat(51)}`, 51],
  [Array(501).fill('id pr').join(' or '), 4501],
  [`id eq "${'x'.repeat(32_768)}"`, 32_769],
])('refused, with the place: %#', async (filter, character) => {
  const { status, body } = await org.scim.get('/Users', { filter });
  expect([status, body.scimType]).toEqual([400, 'invalidFilter']);
  expect(body.detail).toContain(`at character ${character}:`);
});

const COMMON = [
  attribute('displayName'),
  attribute('meta.created', 'time'),
  attribute('meta.lastModified', 'time'),
  attribute('meta.location'),
  attribute('meta.version'),
  attribute('meta.resourceType'),
  attribute('id', 'exact'),
];

describe.each([
  {
    path: '/Users',
    query: { attributes: USER_URN },
    lists: ['emails', 'groups'],
    attributes: [
      ...COMMON,
      ...[
        'userName',
        'name.formatted',
        'name.givenName',
        'name.familyName',
        'emails.value',
        'emails.type',
        'groups.display',
        'groups.$ref',
      ].map((path) => attribute(path)),
      ...['sunkPosixUsername', 'sunkLoginShell', 'sunkPreferredHomeDirectory', 'sunkSshKeys'].map((name) =>
        attribute(`${USER_URN}:${name}`),
      ),
      attribute(`${USER_URN}:sunkPosixUserId`, 'integer'),
      attribute(`${USER_URN}:sunkPosixGroupId`, 'integer'),
      attribute('externalId', 'exact'),
      attribute('groups.value', 'exact'),
      attribute('active', 'boolean'),
      attribute('emails.primary', 'boolean'),
    ],
  },
  {
    path: '/Groups',
    query: { attributes: GROUP_URN, includeVirtualUserGroups: 'users', excludeInactiveUsers: 'true' },
    lists: ['members'],
    attributes: [
      ...COMMON,
      ...[
        'members.display',
        'members.type',
        'members.$ref',
        'members.sunkPosixUsername',
        `${GROUP_URN}:sunkPosixGroupName`,
      ].map((path) => attribute(path)),
      attribute('members.value', 'exact'),
      attribute(`${GROUP_URN}:sunkPosixGroupId`, 'integer'),
    ],
  },
])('$path', ({ path, query, lists, attributes }) => {
  test('random filters select what an in-memory evaluator does', async () => {
    const all = await org.scim.walk(path, query);
    let partial = 0;
    await fc.assert(
      fc.asyncProperty(filters(attributes, lists, all), async ({ text, matches }) => {
        const expected = all.filter(matches);
        if (expected.length > 0 && expected.length < all.length) partial++;
        expect(idsOf((await org.scim.read(path, { ...query, filter: text })).Resources)).toEqual(
          idsOf(expected),
        );
      }),
      { seed: 7644, numRuns: 400 },
    );
    // Filters that select everyone or no one would prove little.
    expect(partial).toBeGreaterThan(100);
  });

  test('every attribute sorts, both ways and in both paging modes, with absent values last', async () => {
    const all = await org.scim.walk(path, query);
    for (const { path: sortBy, type, values } of attributes) {
      const ascending = all.toSorted((a, b) => {
        const [x, y] = [values(a)[0], values(b)[0]];
        return x === undefined || y === undefined
          ? Number(x === undefined) - Number(y === undefined)
          : compareValues(type, x, y);
      });
      for (const paging of [{ count: 3 }, { count: 1, cursor: '' }]) {
        const sorted = async (order: object) => [
          sortBy,
          idsOf(await org.scim.walk(path, { ...query, ...paging, sortBy, ...order })),
        ];
        expect(await sorted({})).toEqual([sortBy, idsOf(ascending)]);
        expect(await sorted({ sortOrder: 'descending' })).toEqual([sortBy, idsOf(ascending).reverse()]);
      }
    }
  });

  test('random text is answered with 200 or 400', async () => {
    const words = fc.constantFrom(
      ...'eq ne co gt pr and or not ( ) [ ] " \\ . : null true -1e9 99999999999999999999 "0000-01-01" "9999-12-31T23:59:59.9999999-14:00"'.split(
        ' ',
      ),
    );
    const noise = fc.oneof(
      words,
      fc.string({ unit: 'binary', maxLength: 4 }),
      fc.string({ maxLength: 4 }).map((text) => JSON.stringify(text)),
    );
    const names = fc.constantFrom(...attributes.map(({ path }) => path), ...lists, 'name', 'meta', 'schemas');
    const nearlyRight = fc.tuple(names, fc.constantFrom('eq', 'ne', 'co', 'ew', 'gt'), noise);
    const statuses = new Set();
    await fc.assert(
      fc.asyncProperty(fc.oneof(nearlyRight, fc.array(fc.oneof(noise, names))), async (parts) => {
        const { status } = await org.scim.get(path, { ...query, filter: parts.join(' ') });
        statuses.add(status);
        expect([200, 400]).toContain(status);
      }),
      { seed: 400, numRuns: 500 },
    );
    expect(statuses.size).toBe(2);
  });
});
