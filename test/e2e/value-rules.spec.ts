import { foldCase } from '../../src/platform/text/fold-case.js';
import type { TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';

const context = useServer();
let org: TestOrganization;
beforeEach(async () => {
  org = await context.createOrganization();
});

/** `{ posix: { uid: 1 } }` from `posix.uid` and 1. */
function bodyWith(field: string, value: unknown): object {
  return field.split('.').reduceRight((inner, key) => ({ [key]: inner }), value) as object;
}

const NAME_FIELD = { users: 'userName', groups: 'displayName' };
type Kind = keyof typeof NAME_FIELD;

const create = (kind: Kind, name: string, rest: object = {}) =>
  org.send('POST', `/${kind}`, { [NAME_FIELD[kind]]: name, ...rest });

const lines = ['a\nb', 'a\rb', 'a\tb', 'a\x7f', 'a\x85', 'a\u2028b', 'a\u2029b'];
const text = (longest: number) => [...lines, 'é'.repeat(longest + 1)];
const POSIX_NAMES = ['', '12', '-a', '.a', 'a b', 'a:b', 'a,b', 'a/b', 'é', 'a\n', 'a'.repeat(33)];
const IDS = [-1, 0, 99, 65534, 65535, 4294967295];
const PATHS = ['', 'bin/sh', '/a:b', ...lines.map((line) => `/${line}`), '/'.repeat(1025)];

const RULES: [Kind, field: string, column: string, refused: unknown[], accepted: unknown[]][] = [
  ['users', 'userName', 'user_name', ['', ...text(256)], ['𝒜'.repeat(256), 'Ada: "the" <first>']],
  ['users', 'displayName', 'display_name', text(513), ['𝒜'.repeat(513)]],
  ['users', 'givenName', 'given_name', text(256), ['é'.repeat(256)]],
  ['users', 'familyName', 'family_name', text(256), ['é'.repeat(256)]],
  ['users', 'externalId', 'external_id', text(256), ['é'.repeat(256)]],
  ['users', 'email', 'email', text(256).map((local) => `${local}@example.org`), ["o'neil+x@example.org"]],
  ['users', 'role', 'role', ['owner', 'platform-admin', 'Admin'], ['admin']],
  [
    'users',
    'posix.username',
    'posix_name',
    [...POSIX_NAMES, 'root', 'Nobody'],
    ['_a.B-1', '2024cs117', 'admin', 'a'.repeat(32)],
  ],
  ['users', 'posix.uid', 'uid', [...IDS, 499], [500, 65533, 65536, 4294967294]],
  ['users', 'posix.gid', 'gid', IDS, [100, 4294967294]],
  ['users', 'posix.shell', 'shell', PATHS, ['/usr/sbin/nologin', '/'.repeat(1024)]],
  ['users', 'posix.home', 'home', PATHS, ['/home/josé m']],
  ['groups', 'displayName', 'display_name', ['', ...text(256)], ['𝒜'.repeat(256)]],
  ['groups', 'posix.name', 'posix_name', POSIX_NAMES, ['_a.B-1', '3d', 'docker', 'a'.repeat(32)]],
  ['groups', 'posix.gid', 'gid', IDS, [100, 4294967294]],
];

test.each(RULES)(
  '%s: %s has the same rule in the API and the database',
  async (kind, field, column, refused, accepted) => {
    const { id } = (await create(kind, 'existing')).body;
    const refusal = { status: 400, body: { field, message: expect.stringContaining(`${field} must`) } };
    for (const value of refused) {
      const body = bodyWith(field, value);
      expect([value, await create(kind, 'new', body)]).toMatchObject([value, refusal]);
      expect([value, await org.send('PATCH', `/${kind}/${id}`, body)]).toMatchObject([value, refusal]);
      const direct = context.database.sql(`UPDATE ${kind} SET ${column} = $1 WHERE id = $2`, [value, id]);
      await expect(direct).rejects.toThrow('violates check constraint');
    }
    for (const value of accepted) {
      const body = bodyWith(field, value);
      expect(await org.ok('PATCH', `/${kind}/${id}`, body)).toMatchObject(body);
    }
    expect((await org.ok('GET', `/${kind}`)).total).toBe(1);
  },
);

test.each([
  ['userName', undefined, 'is required'],
  ['userName', null, 'must be a string'],
  ['userName', 7, 'must be a string'],
  ['userName', ' ada', 'must not begin or end with a space'],
  ['userName', 'a\0', 'must not hold control characters'],
  ['userName', 'a\ud800', 'must be valid Unicode'],
  ['email', 'ada', 'must be an address'],
  ['active', 'false', 'must be true or false'],
  ['activ', false, 'is not a known field'],
  ['id', '1', 'is not a known field'],
  ['constructor', {}, 'is not a known field'],
  ['posix', [], 'must be an object'],
  ['posix', null, 'must be an object'],
  ['posix.name', 'ada', 'is not a known field'],
  ['posix.uid', '1000', 'must be a whole number'],
  ['posix.uid', 1000.5, 'must be a whole number'],
  ['posix.uid', 1e300, 'must be a whole number'],
  ['posix.username', 'www-data', 'must not be "www-data", which is a system account'],
  ['sshKeys', 'ssh-ed25519', 'must be a list of strings'],
  ['sshKeys', [null], 'must be a list of strings'],
])('a user whose %s is %j is refused: it %s', async (field, value, reason) => {
  expect(await create('users', 'ada', bodyWith(field, value))).toMatchObject({
    status: 400,
    body: { statusCode: 400, field, message: expect.stringContaining(`${field} ${reason}`) },
  });
});

test.each([
  ['missing', undefined, {}],
  ['broken JSON', '{"userName": "a secret', {}],
  ['a list', '[]', {}],
  ['a form', 'userName=ada', { 'content-type': 'application/x-www-form-urlencoded' }],
  ['Latin-1', Buffer.from('{"userName": "José"}', 'latin1'), {}],
])('a body that is %s is refused without being quoted', async (_, body, headers) => {
  const answer = await context.admin.send('POST', `${org.path}/users`, body, headers);
  expect(answer).toMatchObject({ status: 400, body: { field: 'body' } });
  expect(answer.text).not.toContain('secret');
});

describe.each(['users', 'groups'] as const)('among %s', (kind) => {
  const field = NAME_FIELD[kind];

  test('a name is stored as typed, and is taken in every letter case', async () => {
    const { id } = (await create(kind, 'other')).body;
    const clash = { status: 409, body: { field } };
    for (const [typed, rival] of [
      ['Ada', 'aDA'],
      ['E\u0301mile', 'éMILE'],
      ['Straße', 'STRASSE'],
      ['Οδός', 'ΟΔΌΣ'],
      ['Жанна', 'жАННА'],
    ] as const) {
      expect((await create(kind, typed)).body[field]).toBe(typed.normalize('NFC'));
      expect(await create(kind, rival)).toMatchObject(clash);
      expect(await org.send('PATCH', `/${kind}/${id}`, { [field]: rival })).toMatchObject(clash);
    }
    expect((await create(kind, 'Emile')).status).toBe(201);
    expect((await org.ok('PATCH', `/${kind}/${id}`, { [field]: 'OTHER' }))[field]).toBe('OTHER');
  });

  test('of several requests for one name at once, one succeeds', async () => {
    const answers = await Promise.all(['ada', 'Ada', 'ADA', 'adA'].map((name) => create(kind, name)));
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409]);
  });

  const [nameKey, idKey] = kind === 'users' ? ['username', 'uid'] : ['name', 'gid'];

  test('a POSIX name or id that is taken is a clash', async () => {
    await create(kind, 'first', { posix: { [nameKey]: 'taken', [idKey]: 5000 } });
    for (const [key, value] of [
      [nameKey, 'TAKEN'],
      [idKey, 5000],
    ] as const) {
      const answer = await create(kind, 'second', { posix: { [key]: value } });
      expect(answer).toMatchObject({ status: 409, body: { field: `posix.${key}` } });
    }
  });

  test('a derived POSIX name that is taken gets a number', async () => {
    await create(kind, 'first', { posix: { [nameKey]: 'Jose2' } });
    const long = 'x'.repeat(32);
    const derived = [];
    for (const name of ['José', 'Jose', 'Josè', `${long}a`, `${long}b`, `${long}c`]) {
      derived.push((await create(kind, name)).body.posix[nameKey]);
    }
    expect(derived).toEqual(['jose', 'jose3', 'jose4', long, `${long.slice(1)}2`, `${long.slice(1)}3`]);
  });
});

test('foldCase agrees with the database on every character whose case the database knows', async () => {
  const letters = Array.from({ length: 0x1f000 }, (_, code) => String.fromCodePoint(code)).filter(
    (letter) => letter.toLowerCase() !== letter || letter.toUpperCase() !== letter,
  );
  const words = letters.flatMap((letter) => [letter, `Σ${letter}Σ`, `${letter}\u0301\u0345`]);
  // The two may be built on different versions of Unicode, the newer of which has more letters.
  const rows = await context.database.sql(
    `SELECT word, fold_case(word) AS folded FROM unnest($1::text[], $2::text[]) AS t (word, letter)
     WHERE lower(letter COLLATE "und-x-icu") <> upper(letter COLLATE "und-x-icu")`,
    [words, letters.flatMap((letter) => [letter, letter, letter])],
  );
  expect(rows.length).toBeGreaterThan(3 * 2500);
  expect(rows.filter(({ word, folded }) => foldCase(word) !== folded)).toEqual([]);
});

test('the database refuses a membership across organizations', async () => {
  const group = await org.addGroup('staff');
  const stranger = await (await context.createOrganization()).addUser('stranger');
  const insert = context.database.sql(
    'INSERT INTO memberships SELECT g.organization_id, g.seq, u.seq FROM groups g, users u WHERE g.id = $1 AND u.id = $2',
    [group.id, stranger.id],
  );
  await expect(insert).rejects.toThrow('violates foreign key constraint');
});
