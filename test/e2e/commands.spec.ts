import { exec } from 'node:child_process';
import { mkdir, readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { runCommand, spawnCommand, spawnServer } from '../support/command.js';
import { useDisposables } from '../support/disposables.js';
import { Client } from '../support/http.js';
import { ADMIN, ADMIN_ENV, signIn } from '../support/organization.js';
import { startInstance, useServer } from '../support/server.js';

const context = useServer();
const { keep, folder, database } = useDisposables(afterEach);

test.each(['serve', 'demo', 'import', 'export', 'backup', 'restore', 'reset-password'])(
  '%s has --help',
  async (name) => {
    expect(await runCommand([name, '--help'])).toEqual({
      code: 0,
      stdout: expect.stringContaining(`Usage: rollcall ${name}`),
      stderr: '',
    });
  },
);

test.each([
  [['serv'], "unknown command 'serv'"],
  [['reset-password', 'nobody'], 'There is no platform admin "nobody".'],
  [['reset-password', 'ada', '--org', 'nowhere'], 'There is no such organization.'],
  [['reset-password', ADMIN.username, '--password-stdin'], 'password must be from 8 to 256 characters'],
])('rollcall %j fails with a plain message', async (args, message) => {
  const { code, stdout, stderr } = await runCommand(args, { DATABASE_URL: context.database.url }, 'short\n');
  expect([code, stdout, stderr]).toEqual([1, '', expect.stringContaining(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('the demo prints a sign-in and a curl line that work, and leaves nothing behind', async () => {
  const home = await folder();
  const env = { PORT: '0', TMPDIR: await folder(), DATA_DIR: home, DATABASE_URL: context.database.url };
  const demo = keep(spawnCommand(['demo'], env), ({ stop }) => stop());
  const [, origin, username, password, endpoint, curl] = await demo.printed(
    /Admin app +(\S+)\s+Username +(\S+).*\s+Password +(\S+)\s+SCIM endpoint +(\S+)\s+(curl .*)\n/,
  );
  const { Resources } = JSON.parse((await promisify(exec)(`${curl} --noproxy '*'`)).stdout);
  expect(Resources[0]).toMatchObject({
    userName: 'ada@example.org',
    meta: { location: expect.stringContaining(endpoint!) },
  });
  const admin = await signIn(origin!, { username, password });
  expect((await admin.ok('GET', '/api/organizations/acme/users')).total).toBe(Resources.length);

  expect(await demo.stop('SIGINT')).toBe(0);
  expect((await readdir(env.TMPDIR)).filter((name) => name.includes('demo'))).toEqual([]);
  expect([await readdir(home), (await context.admin.get('/api/organizations/acme')).status]).toEqual([
    [],
    404,
  ]);
});

describe('the first admin', () => {
  test('comes from a printed link that works once', async () => {
    const { url: DATABASE_URL } = await database();
    const server = keep(await spawnServer({ DATABASE_URL }), ({ stop }) => stop());
    const [, page, token] = await server.printed(/(\S+)#(\S+)\n/);
    expect(page).toBe(`${server.url}/setup`);
    const browser = new Client(server.url);
    const setUp = (changes: object) => browser.send('POST', '/api/setup', { token, ...ADMIN, ...changes });
    expect(await browser.ok('GET', '/api/setup')).toEqual({ needed: true });
    for (const field of ['token', 'username', 'password']) {
      expect(await setUp({ [field]: '' })).toMatchObject({ status: 400, body: { field } });
    }
    expect(
      (await browser.send('POST', '/api/invitation/accept', { token, password: ADMIN.password })).status,
    ).toBe(400);

    const answers = await Promise.all([setUp({ username: 'first' }), setUp({ username: 'second' })]);
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 400]);
    expect((await browser.ok('GET', '/api/session')).role).toBe('platform-admin');
    expect(await browser.ok('GET', '/api/setup')).toEqual({ needed: false });
    expect(server.output.stderr).not.toContain(token);
  });

  test('is not changed or joined by later settings, and no link is made', async () => {
    for (const env of [{ ADMIN_USERNAME: 'another' }, { ADMIN_PASSWORD: 'another password' }]) {
      const server = keep(await startInstance(context.database.url, env), ({ close }) => close());
      const { ADMIN_USERNAME: username, ADMIN_PASSWORD: password } = { ...ADMIN_ENV, ...env };
      await expect(signIn(server.url, { username, password })).rejects.toThrow('401');
    }
    const unset = await startInstance(context.database.url, { ADMIN_USERNAME: '', ADMIN_PASSWORD: '' });
    expect(keep(unset, ({ close }) => close()).setupUrl).toBeUndefined();
  });
});

describe('reset-password', () => {
  test('gives a user who never had one the password on standard input', async () => {
    const org = await context.createOrganization();
    await org.addUser('Ada');
    const args = ['reset-password', 'ada', '--org', org.name, '--password-stdin'];
    const { code, stdout } = await runCommand(
      args,
      { DATABASE_URL: context.database.url },
      'from a pipe\r\n',
    );
    expect([code, stdout]).toEqual([0, 'The password of Ada is set.\n']);
    await signIn(context.url, { organization: org.name, username: 'ada', password: 'from a pipe' });
    expect((await org.ok('GET', '/audit?action=password.reset')).items).toMatchObject([
      { actor: { kind: 'command' } },
    ]);
  });

  test('recovers a platform admin who is locked out, and ends their sessions', async () => {
    const { url: DATABASE_URL } = await database();
    const { url } = keep(await startInstance(DATABASE_URL), ({ close }) => close());
    const before = await signIn(url);
    await Promise.allSettled(
      Array.from({ length: 10 }, () => signIn(url, { ...ADMIN, password: 'forgotten' })),
    );
    await expect(signIn(url)).rejects.toThrow('429');

    const { stdout } = await runCommand(['reset-password', ADMIN.username], { DATABASE_URL });
    await signIn(url, { ...ADMIN, password: /: (\S+)\n$/.exec(stdout)![1] });
    await expect(signIn(url)).rejects.toThrow('401');
    expect((await before.get('/api/session')).status).toBe(401);
  });
});

describe('.env', () => {
  const SETTINGS = '\ufeffLOG_LEVEL=loud\r\nPORT=from-the-file\r\n';

  /** The first bad setting that `serve` meets shows where its values came from. */
  async function complaint(prepare: (path: string) => Promise<unknown>, env: Record<string, string>) {
    const cwd = await folder();
    await prepare(join(cwd, '.env'));
    const { exited, output } = spawnCommand(['serve'], { METRICS_TOKEN: 'short', ...env }, '', cwd);
    await exited;
    return output.stderr;
  }

  test.each(['utf8', 'utf16le'] as const)(
    'in %s is read, and the environment overrides it',
    async (encoding) => {
      expect(await complaint((path) => writeFile(path, SETTINGS, encoding), { PORT: '0' })).toMatch(
        /^rollcall: LOG_LEVEL/,
      );
    },
  );

  test('is passed over if it is a folder', async () => {
    expect(await complaint(mkdir, {})).toMatch(/^rollcall: METRICS_TOKEN/);
  });
});
