// One organization uses every feature that has a table of its own. It is backed up, restored, and deleted.
import { join } from 'node:path';
import { createBackup, restoreBackup, Settings } from '../../src/index.js';
import { atLocalhost, Authenticator, clientAt } from '../support/authenticator.js';
import { enrol } from '../support/credentials.js';
import { runSql } from '../support/database.js';
import { useDisposables } from '../support/disposables.js';
import { addMachineGroup, MachineClient } from '../support/enrolled-machines.js';
import { eventually } from '../support/eventually.js';
import { useMailServer } from '../support/mail.js';
import { addLab, addSignedInUser, inDays } from '../support/managers.js';
import { signIn } from '../support/organization.js';
import { startInstance } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';

const PASSWORD = 'a user password';
const context = useMailServer();
const make = useDisposables(afterEach);
const on = (url: string) => ({ settings: new Settings({ DATABASE_URL: url }) });

/** The names of the tables that hold rows. */
async function tablesInUse(url: string): Promise<string[]> {
  const tables = await runSql(url, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'");
  const checks = tables.map(({ tablename }) => `(SELECT '${tablename}' AS name FROM ${tablename} LIMIT 1)`);
  return (await runSql(url, checks.join(' UNION ALL '))).map(({ name }) => name).sort();
}

test('a restore brings back every feature, and deleting the organization leaves nothing of it', async () => {
  const org = await context.createOrganization();
  const { leader, lab, path } = await addLab(org, {
    requestable: true,
    maxDays: 30,
    managersMayInvite: true,
  });
  const ada = await addSignedInUser(org, 'ada', { email: 'ada@example.org', sshKeys: [ed25519Key()] });
  const request = await ada.ok('POST', `${path}/requests`, { reason: 'Thesis', expires: inDays(9) });
  await leader.ok('POST', `/requests/${request.id}/approve`);
  await leader.ok('POST', `${path}/newcomers`, { email: 'new@example.org', send: true });
  const origin = atLocalhost(context.url);
  const device = new Authenticator(origin);
  await device.addTo(clientAt(context.url, origin, ada.client), { password: PASSWORD });
  await enrol(leader.client, PASSWORD);
  const { key } = await leader.client.ok('POST', '/api/apikeys', { title: 'monitor', readOnly: true });

  const machineGroup = await addMachineGroup(org, [lab], { sudo: [{ group: lab.id }] });
  const machine = await machineGroup.enrol('node1');
  await org.ok('POST', '/revoked-keys', { key: ed25519Key() });
  await org.ok('POST', `/users/${(await org.addUser('locked')).id}/lock-out`);
  const gone = await org.addUser('gone');
  await org.ok('PUT', `${path}/members/${gone.id}`, { expires: inDays(5), reason: 'Course' });
  await org.ok('DELETE', `/users/${gone.id}`);
  const snapshot = await machine.sync();
  const [invitation] = await context.take('new@example.org');

  const routes = [
    path,
    `${path}/members`,
    `${path}/managers`,
    '/requests',
    '/machine-groups',
    '/revoked-keys',
  ];
  routes.push('/users/locked/lock-out', '/users/ada/passkeys', '/deleted', '/mail/messages');
  const history = `/access?machineGroup=${machineGroup.id}`;
  const { items: access } = await org.ok('GET', history);
  const readAll = () => Promise.all(routes.map((route) => org.ok('GET', route)));
  // Again if the server has meanwhile noted a sent mail, or when the machine was last seen.
  const { file, answers } = await eventually(async () => {
    const [file, answers] = [join(await make.folder(), 'backup'), await readAll()];
    await createBackup(file, on(context.database.url));
    expect(await readAll()).toEqual(answers);
    return { file, answers };
  });

  const { url } = await make.database();
  await restoreBackup(file, on(url));
  expect(await tablesInUse(url)).toEqual(await tablesInUse(context.database.url));
  const server = make.keep(await startInstance(url, context.env), ({ close }) => close());
  const admin = await signIn(server.url);
  const read = (route: string) => admin.ok('GET', org.path + route);
  expect(await Promise.all(routes.map(read))).toEqual(answers);
  expect((await read(history)).items).toEqual(access);
  expect(await new MachineClient(server.url, machine.credential, 'node1').fetch()).toEqual(snapshot);
  expect((await device.signIn(clientAt(server.url, origin))).status).toBe(200);
  await admin.ok('POST', '/api/invitation/inspect', { token: invitation!.token });
  const withKey = (method: string) =>
    admin.send(method, `${org.path}${path}/members`, undefined, { authorization: `Bearer ${key}` });
  expect([(await withKey('GET')).status, (await withKey('PATCH')).status]).toEqual([200, 403]);

  await admin.ok('DELETE', `${org.path}?name=${org.name}`);
  const ofTheServer = ['accounts', 'audit_events', 'migrations', 'reminder_scans', 'secrets', 'sessions'];
  // Housekeeping empties these later. They hold hashes and random values.
  const shortLived = ['sign_in_attempts', 'used_passkey_challenges'];
  const left = (await tablesInUse(url)).filter((name) => ![...ofTheServer, ...shortLived].includes(name));
  expect(left).toEqual([]);
  expect(await runSql(url, 'SELECT admin_name FROM accounts')).toEqual([{ admin_name: 'platform' }]);
  expect(await runSql(url, 'SELECT FROM audit_events WHERE organization_id IS NOT NULL')).toEqual([]);
});
