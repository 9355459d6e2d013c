import { execFile } from 'node:child_process';
import { mkdir, readFile, symlink, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { runCommand, spawnProgram } from '../support/command.js';
import { useDisposables } from '../support/disposables.js';
import { Client } from '../support/http.js';
import { ADMIN, ADMIN_ENV, createOrganization, signIn } from '../support/organization.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const { keep, folder, database } = useDisposables(afterAll);

// The manual's, and that of each release, which must go on working.
const EXAMPLES = ['docs/adding-a-module.md', 'test/e2e/fixtures/add-ons/0.1.0.ts.txt'];
let home: string;

// The examples as a package of their own, outside the checkout, which sees only what Rollcall exports.
beforeAll(async () => {
  home = await folder();
  await mkdir(join(home, 'node_modules'));
  await symlink(ROOT, join(home, 'node_modules/rollcall-scim'));
  for (const name of ['@nestjs', '@types', 'typeorm']) {
    await symlink(join(ROOT, 'node_modules', name), join(home, 'node_modules', name));
  }
  await writeFile(join(home, 'package.json'), '{ "type": "module" }');
  const sources = EXAMPLES.map((file) => `${basename(file)}.ts`);
  for (const [at, file] of EXAMPLES.entries()) {
    const text = await readFile(join(ROOT, file), 'utf8');
    await writeFile(join(home, sources[at]!), /^```ts\n(.*?)^```$/ms.exec(text)?.[1] ?? text);
  }
  const flags =
    '--module nodenext --experimentalDecorators --emitDecoratorMetadata --strict --skipLibCheck --types node';
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  await promisify(execFile)(process.execPath, [tsc, ...flags.split(' '), ...sources], { cwd: home }).catch(
    ({ stdout }) => {
      throw new Error(`An example does not compile:\n${stdout}`);
    },
  );
}, 240_000);

test.each(EXAMPLES)(
  'the example in %s compiles, and runs guarded, audited and on its own table',
  async (file) => {
    const main = join(home, `${basename(file)}.js`);
    const { url: DATABASE_URL, sql } = await database();
    const program = keep(spawnProgram([main], { ...ADMIN_ENV, DATABASE_URL, PORT: '0' }), ({ stop }) =>
      stop(),
    );
    const url = (await program.printed(/Listening on (\S+)\n/))[1]!;
    const admin = await signIn(url);
    const [org, other] = [await createOrganization(admin), await createOrganization(admin)];
    const user = await org.addUser('ada');
    const member = await org.signInAs(user);
    const route = `/users/${user.id}/desk`;

    expect((await org.send('GET', route)).body).toEqual({
      statusCode: 404,
      message: 'This user has no desk.',
    });
    for (const room of [7, 'a\0b']) {
      expect(await org.send('PUT', route, { room })).toMatchObject({ status: 400, body: { field: 'room' } });
    }
    for (const room of ['1.01', '2.02']) await org.ok('PUT', route, { room });
    expect(await member.ok('GET', org.path + route)).toEqual({ room: '2.02' });
    expect((await member.send('PUT', org.path + route, { room: 'corner' })).status).toBe(403);
    expect((await new Client(url).get(org.path + route)).status).toBe(401);
    expect((await other.send('GET', route)).status).toBe(404);
    expect((await org.ok('GET', '/audit?action=desk')).total).toBe(2);
    expect((await admin.ok('GET', '/api/openapi.json')).paths).toHaveProperty([
      '/api/organizations/{organization}/users/{userId}/desk',
      'put',
    ]);
    expect((await org.scim.read('/Users')).totalResults).toBe(1);

    if (file.endsWith('.md')) {
      const refusal = { status: 409, body: { message: 'Clear the desk in room 2.02 first.' } };
      expect(await org.send('DELETE', `/users/${user.id}`)).toMatchObject(refusal);
      await sql('DELETE FROM desks');
    }
    await org.ok('DELETE', `/users/${user.id}`);
    expect(await sql('SELECT FROM desks')).toEqual([]);
    expect(await program.stop()).toBe(0);
    // The stock commands do not take the add-on's migration for a later release's.
    expect(await runCommand(['reset-password', ADMIN.username], { DATABASE_URL })).toMatchObject({
      code: 0,
      stderr: '',
    });
  },
);
