import { generateKeyPairSync } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { everythingStored } from '../support/database.js';
import { type TestOrganization, USER_URN } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';

const REAL_KEYS = [
  ...readFileSync(new URL('fixtures/public-keys.txt', import.meta.url), 'utf8').matchAll(
    /^(SHA256:\S+) ((\S+) (\S+) (.*))$/gm,
  ),
].map(([, fingerprint, line, type, base64, comment]) => ({
  fingerprint,
  line: line!,
  type,
  base64: base64!,
  comment,
}));

const context = useServer();
let org: TestOrganization;
let user: { id: string };
let route: string;
beforeEach(async () => {
  org = await context.createOrganization();
  user = await org.addUser('ada');
  route = `/users/${user.id}/ssh-keys`;
});

const add = (key: string) => org.send('POST', route, { key });
const replace = (sshKeys: string[]) => org.send('PATCH', `/users/${user.id}`, { sshKeys });
const served = async () =>
  (await org.scim.read(`/Users/${user.id}`, { attributes: USER_URN }))[USER_URN].sunkSshKeys;

test("every accepted type gets OpenSSH's fingerprint, and is served intact and in order", async () => {
  expect(new Set(REAL_KEYS.map(({ type }) => type)).size).toBe(7);
  for (const { line, type, fingerprint, comment } of REAL_KEYS) {
    expect(await add(`${line}\n`)).toMatchObject({
      status: 201,
      body: { key: line, type, fingerprint, comment },
    });
  }
  expect(await served()).toEqual(REAL_KEYS.map(({ line }) => line));
});

test('every type is converted from RFC 4716 text', async () => {
  const texts = REAL_KEYS.map(({ base64, comment }) =>
    [
      '---- BEGIN SSH2 PUBLIC KEY ----',
      `Comment: "${comment}"`,
      ...base64.match(/.{1,64}/g)!,
      '---- END SSH2 PUBLIC KEY ----',
      '',
    ].join('\r\n'),
  );
  expect((await replace(texts)).status).toBe(200);
  expect(await served()).toEqual(REAL_KEYS.map(({ line }) => line));
});

test('options are kept, and adding the key again without them is a clash', async () => {
  const [options, key] = ['from="10.0.0.0/8",command="echo \\"hi there\\""', ed25519Key('laptop')];
  expect((await add(`${options} ${key}`)).body).toMatchObject({ options, comment: 'laptop' });
  expect(await add(key)).toMatchObject({ status: 409, body: { field: 'key' } });
  expect(await served()).toEqual([`${options} ${key}`]);
});

test('a key may stand on several lines that sshd tells apart, added alone as in a list', async () => {
  const key = ed25519Key();
  const lines = [
    'cert-authority,principals="a"',
    'cert-authority,principals="b"',
    'from="a"',
    'from="b"',
  ].map((options) => `${options} ${key}`);
  for (const line of lines) expect((await add(line)).status).toBe(201);
  for (const options of ['principals="a",cert-authority', 'from="a",no-pty']) {
    expect((await add(`${options} ${key} again`)).status).toBe(409);
  }
  expect((await replace(lines)).body.sshKeys).toEqual(lines);
});

test('stored lines that the rules refuse are served, and block no other change', async () => {
  const stored = [`expiry-time="tomorrow" ${ed25519Key()}`, `${ed25519Key()} ${ed25519Key()}`, 'by hand'];
  await context.database.sql(
    `INSERT INTO ssh_keys (organization_id, user_seq, position, line)
     SELECT organization_id, seq, position, line FROM users, unnest($2::text[]) WITH ORDINALITY k (line, position)
     WHERE id = $1`,
    [user.id, stored],
  );
  const [alone, listed] = [ed25519Key(), ed25519Key()];
  expect((await add(alone)).status).toBe(201);
  expect((await replace([...stored, alone, listed])).status).toBe(200);
  expect(await served()).toEqual([...stored, alone, listed]);

  const [first] = await org.ok('GET', route);
  await org.ok('DELETE', `${route}/${first.id}`);
  expect(await replace(stored)).toMatchObject({ status: 400, body: { field: 'sshKeys[0]' } });
});

test('a bad key is refused by its place, and nothing is stored', async () => {
  expect(await add('ssh-ed25519 AAAA')).toMatchObject({ status: 400, body: { field: 'key' } });
  const answer = await org.send('POST', '/users', { userName: 'bob', sshKeys: [ed25519Key(), 'junk'] });
  expect(answer).toMatchObject({ status: 400, body: { field: 'sshKeys[1]' } });
  expect([await served(), (await org.ok('GET', '/users')).total]).toEqual([[], 1]);
});

test('a private key is refused at every way in, and is neither echoed nor stored', async () => {
  const pem = generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();
  const secret = pem.split('\n')[1]!.slice(-32);
  for (const text of [pem, `${ed25519Key()} ${pem.replaceAll('\n', ' ')}`]) {
    const created = await org.send('POST', '/users', { userName: 'bob', sshKeys: [text] });
    for (const answer of [await add(text), await replace([text]), created]) {
      expect(answer).toMatchObject({
        status: 400,
        body: { message: expect.stringContaining('is a private key') },
      });
      expect(answer.text).not.toContain(secret);
    }
  }
  expect(await everythingStored(context.database.url)).not.toContain(secret);
});

test('replacing the list keeps the ids of the keys that stay', async () => {
  const [first, second, third] = [ed25519Key('1'), ed25519Key('2'), ed25519Key('3')];
  await replace([first, second]);
  const [, kept] = await org.ok('GET', route);
  await replace([third, second]);
  expect(await org.ok('GET', route)).toMatchObject([{ key: third }, { key: second, id: kept.id }]);
  await replace([]);
  expect(await served()).toEqual([]);
});

test("a member adds and removes their own key, and cannot name another's", async () => {
  const bob = await org.addUser('bob', { sshKeys: [ed25519Key()] });
  const [bobsKey] = await org.ok('GET', `/users/${bob.id}/ssh-keys`);
  const member = await org.signInAs(user);
  const own = await member.ok('POST', org.path + route, { key: ed25519Key() });
  const remove = async (id: string) => (await member.send('DELETE', `${org.path}${route}/${id}`)).status;
  expect([await remove(bobsKey.id), await remove(own.id), await remove(own.id)]).toEqual([404, 204, 404]);
  expect([await served(), await org.ok('GET', `/users/${bob.id}/ssh-keys`)]).toEqual([[], [bobsKey]]);
});

test('a user has at most 100 keys, also when they are added at once', async () => {
  const keys = Array.from({ length: 101 }, () => ed25519Key());
  expect(await replace(keys)).toMatchObject({
    status: 400,
    body: { message: 'sshKeys must hold at most 100 keys' },
  });
  await replace(keys.slice(0, 99));
  const answers = await Promise.all(keys.slice(99).map(add));
  expect(answers.sort((a, b) => a.status - b.status)).toMatchObject([
    { status: 201 },
    { status: 400, body: { message: expect.stringContaining('a user can have at most 100 keys') } },
  ]);
  expect(await served()).toHaveLength(100);
});

test('the database refuses a key of two lines', async () => {
  const { id } = (await add(ed25519Key())).body;
  const update = context.database.sql(`UPDATE ssh_keys SET line = line || E'\\n' || line WHERE id = $1`, [
    id,
  ]);
  await expect(update).rejects.toThrow('violates check constraint');
});
