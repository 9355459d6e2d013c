import { Database } from '../../src/index.js';
import { fingerprintOf, readKeyLine } from '../../src/users/ssh-keys/ssh-key-rules.js';
import { addMachineGroup, fieldOf } from '../support/enrolled-machines.js';
import type { Client } from '../support/http.js';
import { useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';
import { transferOrganization } from '../support/transfer.js';

const context = useServer();
let org: Awaited<ReturnType<typeof transferOrganization>>;
let key: string;
let fingerprint: string;

beforeEach(async () => {
  org = await transferOrganization(context.admin);
  key = ed25519Key();
  fingerprint = fingerprintOf(readKeyLine(key));
});

const sql = (text: string, parameters: unknown[]) =>
  context.server.app.get(Database).manager.query(text, parameters);
const keysOf = async ({ id }: { id: string }) => (await org.ok('GET', `/users/${id}`)).sshKeys;
const revoke = (text: string, query = '', client: Client = org.admin) =>
  client.send('POST', `${org.path}/revoked-keys${query}`, { key: text });

test('a revoked key is taken from every user, whatever its options, and machines are told', async () => {
  const other = ed25519Key();
  const ada = await org.addUser('ada', { sshKeys: [`${key} laptop`, other, `from="10.0.0.1" ${key}`] });
  const bob = await org.addUser('bob', { sshKeys: [`command="echo a b",no-pty ${key} copy`] });
  const elsewhere = await context.createOrganization();
  const eve = await elsewhere.addUser('eve', { sshKeys: [key] });
  const machine = await (await addMachineGroup(org, [await org.addGroup('lab', [ada, bob])])).enrol();

  const { impact } = (await revoke(key, '?preview=true')).body;
  expect(impact.consumers).toContainEqual(expect.objectContaining({ lostKeys: 1, names: ['bob'] }));
  expect(await keysOf(bob)).toHaveLength(1);
  expect((await revoke(key, '?expect=another')).status).toBe(409);
  const { status, body } = await revoke(`unknown-option ${key} stolen`, `?expect=${impact.id}`);

  expect([status, body]).toMatchObject([201, { key, fingerprint, owners: ['ada', 'bob'] }]);
  expect([await keysOf(ada), await keysOf(bob)]).toEqual([[other], []]);
  expect((await elsewhere.ok('GET', `/users/${eve.id}`)).sshKeys).toEqual([key]);
  expect(fieldOf(await machine.fetch(), 'revoked')).toEqual([key]);
  expect((await revoke(fingerprint)).body).toEqual(body);
  expect((await org.ok('GET', '/revoked-keys?search=bob')).items).toEqual([body]);
  const { items } = await org.ok('GET', '/audit?action=ssh-key&limit=3');
  expect(items.map(({ action, target }: any) => `${action} ${target.name}`)).toEqual([
    `ssh-key.revoke ${fingerprint}`,
    'ssh-key.remove bob',
    'ssh-key.remove ada',
  ]);
});

test.each([
  (text: string) => text,
  (text: string) => text.slice('SHA256:'.length),
  (text: string) => `sshd[7]: Accepted publickey for ada from 192.0.2.1 port 5 ssh2: ED25519 ${text}\n`,
])('a stored key is found by its fingerprint (%#)', async (spell) => {
  expect(await revoke(spell(fingerprint))).toMatchObject({ status: 400, body: { field: 'key' } });
  await org.addUser('ada', { sshKeys: [`${key} laptop`] });
  expect((await revoke(spell(fingerprint))).body).toMatchObject({ key, owners: ['ada'] });
});

test.each([
  ['-----BEGIN OPENSSH PRIVATE KEY-----\nhunter2', 'is a private key'],
  ['SHA256:hunter2', 'not a whole SHA256 fingerprint'],
  [`SHA256:${'a'.repeat(43)} SHA256:${'b'.repeat(43)}`, 'more than one fingerprint'],
  [`${ed25519Key('hunter2')}\n${ed25519Key()}`, 'more than one key'],
  ['hunter2', 'not an SSH public key'],
])('bad input is refused, and not echoed (%#)', async (text, message) => {
  const answer = await revoke(text);
  expect([answer.status, answer.body.message]).toEqual([400, expect.stringContaining(message)]);
  expect(answer.text).not.toContain('hunter2');
});

test('a revoked key cannot come back by any way in, until the revocation is lifted', async () => {
  const other = ed25519Key();
  const ada = await org.addUser('ada');
  const gone = await org.addUser('gone', { sshKeys: [key, other] });
  await org.ok('DELETE', `/users/${gone.id}`);
  const { id } = (await revoke(fingerprint)).body;

  const line = `no-pty ${key} again`;
  for (const [method, path, body] of [
    ['POST', `/users/${ada.id}/ssh-keys`, { key: line }],
    ['PATCH', `/users/${ada.id}`, { sshKeys: [other, line] }],
    ['POST', '/users', { userName: 'bob', sshKeys: [line] }],
  ] as const) {
    const answer = await org.send(method, path, body);
    expect([answer.status, answer.body.message]).toEqual([409, expect.stringContaining(fingerprint)]);
  }
  const { notes } = await org.import(`userName,sshKeys\nada,"${line}\n${other}"\ncy,${line}\n`);
  expect(notes).toContainEqual(expect.stringMatching(/revoked SSH key.*ada \(line 2\), cy \(line 4\)/));
  await org.ok('POST', `/deleted/${gone.id}/restore`);
  expect([await keysOf(ada), await keysOf(gone)]).toEqual([[other], [other]]);
  for (const statement of [
    'INSERT INTO ssh_keys (organization_id, user_seq, position, line) SELECT organization_id, seq, 9, $2 FROM users WHERE id = $1',
    'UPDATE ssh_keys SET line = $2 WHERE user_seq = (SELECT seq FROM users WHERE id = $1)',
  ])
    await expect(sql(statement, [ada.id, line])).rejects.toThrow('A revoked SSH key cannot be given');

  await org.ok('DELETE', `/revoked-keys/${id}`);
  await org.ok('POST', `/users/${ada.id}/ssh-keys`, { key });
  expect((await org.send('DELETE', `/revoked-keys/${id}`)).status).toBe(404);
});

describe('a member', () => {
  let ada: { id: string };
  let member: Client;
  const addOwn = () => member.ok('POST', `${org.path}/users/${ada.id}/ssh-keys`, { key });

  beforeEach(async () => {
    ada = await org.addUser('ada');
    member = await org.signInAs(ada);
  });

  test('revokes their own key, and does not learn who has copied it', async () => {
    await addOwn();
    const thieves = [
      await org.addUser('thief1', { sshKeys: [key] }),
      await org.addUser('thief2', { sshKeys: [key] }),
    ];
    await addMachineGroup(org, [await org.addGroup('lab', thieves)]);
    await org.ok('POST', '/policies/max-removal-percent', 10);
    const answers = [];
    for (const query of ['?preview=true', '?expect=any', '']) answers.push(await revoke(key, query, member));
    expect(answers.map(({ status }) => status)).toEqual([403, 403, 201]);
    expect(answers.map(({ text }) => text).join()).not.toContain('thief');
    expect([await keysOf(ada), await keysOf(thieves[0])]).toEqual([[], []]);
  });

  test('revokes a shared key that an admin gave them', async () => {
    await org.addUser('bob', { sshKeys: [key] });
    await org.ok('POST', `/users/${ada.id}/ssh-keys`, { key });
    expect((await revoke(fingerprint, '', member)).status).toBe(201);
  });

  test.each(['API', 'import', 'no record'])("cannot take away somebody else's key (%s)", async (way) => {
    const unknown = await revoke(fingerprint, '', member);
    if (way === 'import') await org.import(`userName,sshKeys\nbob,${key}\n`);
    else await org.addUser('bob', { sshKeys: way === 'API' ? [key] : [ed25519Key()] });
    const bob = await org.find('users', 'bob');
    if (way === 'no record')
      await sql('UPDATE ssh_keys SET line = $2 WHERE user_seq = (SELECT seq FROM users WHERE id = $1)', [
        bob.id,
        key,
      ]);
    expect(await revoke(fingerprint, '', member)).toMatchObject({ status: 403, text: unknown.text });
    await addOwn();
    const answer = await revoke(key, '', member);
    expect([answer.status, await keysOf(bob)]).toEqual([403, [key]]);
    expect(answer.text).not.toContain('bob');
  });

  test('revokes at most 100 keys', async () => {
    await sql(
      `INSERT INTO revoked_keys (organization_id, key, fingerprint, revoked_by, member_id)
       SELECT organization_id, 'ssh-ed25519 AAAA', n, 'ada', id FROM users, generate_series(1, 99) n WHERE id = $1`,
      [ada.id],
    );
    await addOwn();
    expect((await revoke(key, '', member)).status).toBe(201);
    key = ed25519Key();
    await addOwn();
    expect((await revoke(key, '', member)).body.message).toContain('at most 100');
  });
});
