import { readFile } from 'node:fs/promises';
import { userInfo } from 'node:os';
import { Database } from '../../src/index.js';
import { runCommand } from '../support/command.js';
import { useDisposables } from '../support/disposables.js';
import { addMachineGroup } from '../support/enrolled-machines.js';
import { createOrganization, signIn, type TestOrganization } from '../support/organization.js';
import { startInstance, useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';

const context = useServer();
const { database } = useDisposables(afterEach);
let org: TestOrganization;
beforeEach(async () => void (org = await context.createOrganization()));

const run = (args: string[], env = {}) =>
  runCommand([...args, '--org', org.name], { DATABASE_URL: context.database.url, ...env });

async function output(args: string[], env = {}) {
  const { code, stdout, stderr } = await run(args, env);
  expect([code, stderr]).toEqual([0, '']);
  return stdout;
}
const json = async (args: string[], env = {}) => JSON.parse(await output([...args, '--json'], env));

test('--version prints the version of the package', async () => {
  const { version } = JSON.parse(await readFile(new URL('../../package.json', import.meta.url), 'utf8'));
  expect(await runCommand(['--version'])).toEqual({ code: 0, stdout: `${version}\n`, stderr: '' });
});

test('a newcomer is created and put in a group, and the audit log names the Unix user', async () => {
  const key = ed25519Key();
  const ada = await json(['user', 'create', 'ada', '--given-name', 'Ada', '--uid', '4000', '--ssh-key', key]);
  expect(ada).toMatchObject({ displayName: 'Ada', posix: { uid: 4000 }, sshKeys: [key] });
  expect(ada).toEqual(await org.ok('GET', '/users/ada'));
  expect(await output(['group', 'create', 'GPU users', '--posix-name', 'gpu'])).toMatch(/^POSIX name +gpu$/m);
  const terms = ['--expires', '2099-01-01', '--reason', 'thesis'];
  await output(['group', 'add-member', 'gpu', 'ada', ...terms], { SUDO_USER: 'grace' });
  expect(await output(['group', 'show', 'gpu users'])).toMatch(/^ada +active +2099-01-01T\S+ +thesis$/m);

  const { username } = userInfo();
  const { items } = await org.ok('GET', '/audit?actor=command');
  expect([items[0].actor, items.at(-1).actor]).toMatchObject([
    { kind: 'command', name: `command line (grace as ${username})` },
    { kind: 'command', name: `command line (${username})` },
  ]);
});

test('the removal guard stops a command until it is confirmed', async () => {
  const staff = await org.addGroup('staff', [await org.addUser('ada'), await org.addUser('grace')]);
  await (await (await addMachineGroup(org, [staff])).enrol()).sync();
  await org.ok('POST', '/policies/max-removal-percent', 10);
  const remove = ['group', 'remove-member', 'staff', 'ada', 'grace'];
  expect(await run(remove)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^rollcall: This change removes 2 of 2 .* with --confirm-removals\.\n$/),
  });
  expect(await json([...remove, '--confirm-removals'])).toMatchObject({ removed: 2 });
  expect((await org.ok('GET', '/audit?action=removal.confirm')).total).toBe(1);
});

test('a lock-out shows which machines have confirmed, and enabling the user lifts it', async () => {
  const key = ed25519Key();
  const staff = await org.addGroup('staff', [await org.addUser('ada', { sshKeys: [key] })]);
  const machines = await addMachineGroup(org, [staff], { name: 'gpu' });
  const [quick] = [await machines.enrol('quick'), await machines.enrol('slow')];
  expect(await output(['user', 'lock-out', 'ada'])).toContain('confirmed: 0 of 2');
  await quick.sync();
  expect(await output(['user', 'show', 'ada'])).toMatch(
    /1 of 2.\n.*\nslow +gpu +not yet.*\nquick +gpu +\d{4}-/,
  );
  expect(await json(['machine', 'list', '--needs-attention'])).toMatchObject([{ hostname: 'slow' }]);

  expect(await output(['user', 'revoke-key', key])).toMatch(/^Taken from +ada$/m);
  expect(await json(['user', 'enable', 'ada'])).toMatchObject({ active: true, sshKeys: [] });
  expect((await org.send('GET', '/users/ada/lock-out')).status).toBe(404);
});

test('a list is complete, and text from users and machines cannot control the terminal', async () => {
  const names = Array.from({ length: 250 }, (_, at) => `user${at}`);
  const file = Buffer.from(`userName\n${names.join('\n')}\n`);
  await org.admin.send('POST', `${org.path}/import`, file, { 'content-type': 'application/octet-stream' });
  await org.addUser('zed', { displayName: 'right\u202Eleft' });
  const lines = (await output(['user', 'list'])).trimEnd().split('\n');
  expect([lines.length, lines.at(-1)]).toEqual([252, expect.stringMatching(/^zed .*right\\u202eleft$/)]);

  await (await (await addMachineGroup(org, [])).enrol('node1')).sync();
  await context.server.app
    .get(Database)
    .manager.query(
      `UPDATE machines SET report = jsonb_set(report, '{errors}', $1) WHERE hostname = 'node1'`,
      [JSON.stringify(['\x1b[2J\nforged'])],
    );
  expect(await output(['machine', 'show', 'NODE1'])).toMatch(/^Problems +\\u001b\[2J\\u000aforged$/m);
});

test('a mistake gets a plain message, which never repeats a private key', async () => {
  const privateKey = '-----BEGIN OPENSSH PRIVATE KEY-----\nsecret\n-----END OPENSSH PRIVATE KEY-----';
  await org.addUser('sam', { posix: { username: 'samuel' } });
  await org.addUser('samantha', { posix: { username: 'sam' } });
  for (const [args, message] of [
    [['user', 'disable', 'no\x1bbody'], /^rollcall: There is no user "no\\u001bbody" in \S+\n$/],
    [['user', 'disable', 'sam'], /^rollcall: Several users match "sam": .*samantha.*\n$/],
    [['user', 'revoke-key', privateKey], /^That is a private key\. Only public keys are accepted\.\n$/],
  ] as const) {
    expect(await run([...args])).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(message) });
  }
  expect((await org.ok('GET', '/users?active=true')).total).toBe(2);
});

test('without a server, a command works and applies the end dates that have passed', async () => {
  const { url: DATABASE_URL } = await database();
  const server = await startInstance(DATABASE_URL);
  try {
    org = await createOrganization(await signIn(server.url));
    for (const name of ['ada', 'ended', 'grace']) await org.addUser(name);
    await server.app
      .get(Database)
      .manager.query(`UPDATE users SET expires_at = now() WHERE user_name = 'ended'`);
  } finally {
    await server.close();
  }
  expect(await output(['user', 'disable', 'ada'], { DATABASE_URL })).toBe('ada is disabled.\n');
  const disabled = await json(['user', 'list', '--disabled'], { DATABASE_URL });
  expect(disabled).toMatchObject([{ userName: 'ada' }, { userName: 'ended' }]);
});
