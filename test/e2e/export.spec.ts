import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { runCommand } from '../support/command.js';
import { useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';
import { transferOrganization } from '../support/transfer.js';

const context = useServer();
const organization = () => transferOrganization(context.admin);

const FORMULA = /^\s*[=+\-@＝＋－＠]/;

it('downloads CSV in which no cell, and no line of one, starts a formula', async () => {
  const org = await organization();
  const user = await org.addUser('=cmd|A1', {
    displayName: ' @SUM(1)',
    givenName: '+1',
    familyName: '-1',
    externalId: '＝1',
  });
  await org.addGroup('a', [user]);
  await org.addGroup('=1+1', [user]);
  const { headers, text } = await org.send('GET', '/export?format=csv');
  expect(headers).toMatchObject({
    'content-type': 'text/csv; charset=utf-8',
    'content-disposition': expect.stringMatching(`^attachment; filename="?${org.name}.csv`),
  });
  expect(parse(text, { bom: true, columns: true })).toMatchObject([
    {
      userName: "'=cmd|A1",
      displayName: "'@SUM(1)",
      givenName: "'+1",
      familyName: "'-1",
      externalId: "'＝1",
      groups: "a\n'=1+1",
    },
  ]);
  expect((await org.ok('GET', '/audit?limit=1')).items).toMatchObject([{ action: 'directory.export' }]);
  expect((await org.send('GET', '/export?format=xml')).status).toBe(400);
});

it('starts no formula in an export or a plan that is opened with semicolons', async () => {
  const [org, copy] = [await organization(), await organization()];
  const key = ed25519Key('x;=1+1;');
  await org.addGroup('a;=2', [await org.addUser('ada;@3', { sshKeys: [key], posix: { home: '/h;-4' } })]);
  const { text } = await org.send('GET', '/export?format=csv');
  const plan = (await copy.upload(text, { dryRun: 'true', report: 'csv' })).text;
  expect(plan).toContain("ada;'@3");
  expect(`${text};${plan}`.split(';').filter((cell) => FORMULA.test(cell))).toEqual([]);
  await copy.import(text);
  expect((await copy.read()).users).toMatchObject([
    { userName: 'ada;@3', keys: [key], home: '/h;-4', groups: ['a;=2'] },
  ]);
});

it('writes only ASCII where the LDAP schemas take nothing else', async () => {
  const org = await organization();
  await org.addUser('a', {
    email: 'zoë@example.org',
    displayName: 'Hölt, Zoë',
    posix: { home: '/home/zoë' },
  });
  await org.addUser('b', { email: 'b@bücher.example' });
  const { text } = await org.send('GET', '/export?format=ldif');
  expect(text.match(/^(mail|gecos|homeDirectory):.*/gm)).toEqual([
    'gecos: Holt Zoe',
    'homeDirectory: /home/zoe',
    'mail: b@xn--bcher-kva.example',
    'homeDirectory: /home/b',
  ]);
});

it('writes the same from the command, under any base DN', async () => {
  const org = await organization();
  await org.addGroup('Lab Staff', [await org.addUser('ada@example.org')]);
  const run = (...args: string[]) => runCommand(['export', ...args], { DATABASE_URL: context.database.url });
  const { text } = await org.send('GET', '/export?format=ldif');
  expect(text).toContain(`dn: uid=ada,ou=people,dc=${org.name}\n`);
  expect(await run('--org', org.name, '--format', 'ldif', '--base-dn', `dc=${org.name},dc=org`)).toEqual({
    code: 0,
    stdout: text.replace(/^dn: .*/gm, '$&,dc=org'),
    stderr: '',
  });
  expect(await run('--org', 'absent')).toEqual({
    code: 1,
    stdout: '',
    stderr: 'rollcall: There is no such organization.\n',
  });
});

describe('export and import into an empty organization', () => {
  const AWKWARD = [
    ...'=+-@\'"\\,;|:<#[ é山😀',
    "'=",
    '1001.0',
    '1E+05',
    '#N/A',
    'NULL',
    '="7"',
    'Total',
    'cn=a,ou=b',
    'dn: ',
    '\\;',
    'scim.userName=',
    "X'41'",
    'System.Object[]',
    'a@b c@d',
  ];
  const text = fc
    .array(
      fc.oneof({ weight: 3, arbitrary: fc.constantFrom(...AWKWARD) }, fc.stringMatching(/^[a-zA-Z]{1,5}$/)),
      { minLength: 1, maxLength: 3 },
    )
    .map((parts) => parts.join(''))
    .filter((value) => value.trim() !== '');
  const name = text.map((value) => value.trim());
  const maybe = <T>(arbitrary: fc.Arbitrary<T>) => fc.option(arbitrary, { nil: undefined, freq: 3 });
  const key = fc
    .tuple(fc.constantFrom('', 'from="a,b",no-pty '), fc.uint8Array({ minLength: 32, maxLength: 32 }), text)
    .map(([options, bytes, comment]) => options + ed25519Key(comment, bytes));
  const path = text.map((value) => `/${value.replaceAll(':', '')}`);
  const user = fc.record({
    userName: name,
    displayName: maybe(text),
    givenName: maybe(text),
    familyName: maybe(text),
    email: maybe(fc.constantFrom('a@example.org', '+a@example.org', 'zoë@example.org', 'a@bücher.example')),
    externalId: maybe(text),
    active: fc.boolean(),
    expires: maybe(
      fc.constantFrom('2090-03-31T12:34:56.789Z', '2400-01-01T00:00:00Z', '2020-01-01T00:00:00Z'),
    ),
    posix: fc.record({ gid: maybe(fc.constantFrom(100, 4294967294)), shell: maybe(path), home: maybe(path) }),
    sshKeys: fc.array(key, { maxLength: 2 }),
  });
  const directory = fc.record({
    users: fc.uniqueArray(user, {
      selector: ({ userName }) => userName.toLowerCase(),
      minLength: 1,
      maxLength: 8,
    }),
    groups: fc.uniqueArray(fc.record({ name, members: fc.subarray([0, 1, 2, 3]) }), {
      selector: (group) => group.name.toLowerCase(),
      maxLength: 5,
    }),
  });
  const withoutPadding = (users: object[]) =>
    JSON.parse(JSON.stringify(users), (_, value) => (typeof value === 'string' ? value.trim() : value));

  it('gives the same directory', async () => {
    const property = fc.asyncProperty(directory, async ({ users, groups }) => {
      const original = await organization();
      const created: { id: string }[] = [];
      for (const [at, { userName, posix, ...rest }] of users.entries()) {
        created.push(
          await original.addUser(userName, {
            ...rest,
            posix: { ...posix, uid: at % 2 ? undefined : 500 + at },
          }),
        );
      }
      for (const { name, members } of groups)
        await original.addGroup(
          name,
          members.flatMap((at) => created[at] ?? []),
        );
      const expected = await original.read();
      const ends = async ({ ok }: typeof original) =>
        (await ok('GET', '/users')).items.map(({ expires }: any) => expires);

      const [fromLdif, fromCsv] = [await organization(), await organization()];
      await fromLdif.import((await original.send('GET', '/export?format=ldif')).text);
      expect(await fromLdif.read()).toEqual(expected);

      const csv = (await original.send('GET', '/export?format=csv')).text;
      expect(
        parse(csv, { bom: true })
          .flat()
          .filter((cell) => FORMULA.test(cell)),
      ).toEqual([]);
      await fromCsv.import(csv);
      expect((await fromCsv.read()).users).toEqual(withoutPadding(expected.users));
      expect([await ends(fromLdif), await ends(fromCsv)]).toEqual(Array(2).fill(await ends(original)));
    });
    await fc.assert(property, { seed: 2307, numRuns: 15, endOnFailure: true });
  });

  it("keeps, in LDIF, a real group that looks like a user's private one", async () => {
    const [original, copy] = [await organization(), await organization()];
    await original.addUser('ada', { posix: { uid: 1001 } });
    await original.addGroup('ada', [], { posix: { gid: 1001 } });
    await copy.import((await original.send('GET', '/export?format=ldif')).text);
    expect((await copy.read()).group).toEqual(['ada:x:1001:']);
  });
});
