import { DataSource } from 'typeorm';
import { MIGRATIONS } from '../../src/platform/database/data-source.js';
import { codeOf, enrol, keyClient, tokenIn } from '../support/credentials.js';
import { everythingStored } from '../support/database.js';
import { useDisposables } from '../support/disposables.js';
import { Client } from '../support/http.js';
import { signIn, type TestOrganization } from '../support/organization.js';
import { startInstance, useServer } from '../support/server.js';

const password = 'a user password';

const context = useServer();
const make = useDisposables(afterAll);
let org: TestOrganization;
let ada: { id: string };
let script: Client;
beforeEach(async () => {
  org = await context.createOrganization();
  ada = await org.addUser('ada');
  script = await keyClient(context.admin);
});

const post = (path: string, body: object) => new Client(context.url).send('POST', path, body);
const signInWith = (code?: string) =>
  post('/api/session', { organization: org.name, username: 'ada', password, code });
const inviteByKey = async () => tokenIn(await script.ok('POST', `${org.path}/users/${ada.id}/invitation`));

async function deleteAndRestore() {
  await script.ok('POST', `${org.path}/users/bulk`, { action: 'delete', users: [ada.id] });
  expect((await signInWith()).body.message).toMatch(/password or organization is wrong/);
  const restored = await script.ok('POST', `${org.path}/deleted/${ada.id}/restore`);
  expect(restored.credentialsLost).toBe(false);
  expect(JSON.stringify(restored)).not.toContain('argon2');
}

test('deleting, restoring and inviting a member is no way around their second factor', async () => {
  const { code: used, recoveryCodes } = await enrol(await org.signInAs(ada), password);
  await deleteAndRestore();
  const accepted = await post('/api/invitation/accept', {
    token: await inviteByKey(),
    password: 'the script’s',
  });
  for (const answer of [accepted, await signInWith(), await signInWith(used)])
    expect(answer).toMatchObject({ status: 401, body: { field: 'code' } });
  expect((await signInWith(recoveryCodes[0])).status).toBe(200);
});

test('a restore does not reset the limit on wrong codes', async () => {
  const { seed } = await enrol(await org.signInAs(ada), password);
  const token = await inviteByKey();
  for (let guess = 0; guess < 10; guess++)
    await post('/api/invitation/accept', { token, password, code: 'wrong' });
  await deleteAndRestore();
  expect((await signInWith(codeOf(seed, 1))).status).toBe(429);
});

test("a restore does not forget that the password came through an API key's invitation", async () => {
  await post('/api/invitation/accept', { token: await inviteByKey(), password });
  await deleteAndRestore();
  expect((await signInWith()).status).toBe(200);
  await org.ok('PATCH', `/users/${ada.id}`, { role: 'admin' });
  expect((await signInWith()).status).toBe(401);
});

test('a purge leaves no copy of the second factor', async () => {
  const { seed } = await enrol(await org.signInAs(ada), password);
  await org.ok('DELETE', `/users/${ada.id}`);
  expect(await everythingStored(context.database.url)).toContain(seed);
  await org.ok('DELETE', `/deleted/${ada.id}`);
  expect(await everythingStored(context.database.url)).not.toContain(seed);
});

test('a user deleted by a release that kept no credentials is marked so, and can be restored', async () => {
  const database = await make.database();
  const kept = MIGRATIONS.findIndex(({ name }) => name.startsWith('DeletedCredentials'));
  const earlier = new DataSource({
    type: 'postgres',
    url: database.url,
    migrations: MIGRATIONS.slice(0, kept),
  });
  await (await earlier.initialize()).runMigrations();
  await earlier.destroy();
  await database.sql(`
    INSERT INTO organizations (id, name, display_name) VALUES (1, 'lab', 'Lab');
    INSERT INTO users (organization_id, user_name, display_name, posix_name, uid, gid, shell, home)
    VALUES (1, 'ada', 'Ada', 'ada', 1001, 1001, '/bin/sh', '/a');
    INSERT INTO deleted_entries (id, organization_id, seq, kind, deleted_by, record, name)
    SELECT id, 1, seq, 'user', 'platform', to_jsonb(users), user_name FROM users;
    DELETE FROM users`);

  const server = make.keep(await startInstance(database.url), ({ close }) => close());
  const admin = await signIn(server.url);
  const { items } = await admin.ok('GET', '/api/organizations/lab/deleted');
  expect(items).toMatchObject([{ name: 'ada', credentialsLost: true }]);
  await admin.ok('POST', `/api/organizations/lab/deleted/${items[0].id}/restore`);
  expect((await admin.ok('GET', `/api/organizations/lab/users/${items[0].id}`)).invitation).toBe('none');
});
