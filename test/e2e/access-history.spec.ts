import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { createBackup, restoreBackup, Settings } from '../../src/index.js';
import { addEveryoneTo, addManyUsers, namesOf } from '../support/directory.js';
import { useDisposables } from '../support/disposables.js';
import { addMachineGroup } from '../support/enrolled-machines.js';
import { asFirstRelease } from '../support/first-release.js';
import { openOrganization, signIn, type TestOrganization } from '../support/organization.js';
import { startInstance, useServer } from '../support/server.js';

const context = useServer();
const make = useDisposables(afterEach);
const now = () => new Date().toISOString();
const on = (url: string) => ({ settings: new Settings({ DATABASE_URL: url }) });

async function readCsv(org: TestOrganization, route: string): Promise<Record<string, string>[]> {
  const { status, headers, text } = await org.send('GET', `${route}&format=csv`);
  expect([status, headers['content-type']]).toEqual([200, 'text/csv; charset=utf-8']);
  expect(headers['content-disposition']).toMatch(/^attachment; filename="[\w.-]+\.csv"$/);
  return parse(text, { bom: true, columns: true });
}

/** Ada and Bob may log in through Lab. Ada also has sudo, and Cy is in the sudo group but cannot log in. */
async function setUp() {
  const org = await context.createOrganization();
  const [ada, bob, cy] = [await org.addUser('ada'), await org.addUser('bob'), await org.addUser('cy')];
  const lab = await org.addGroup('Lab', [bob]);
  const ops = await org.addGroup('Ops', [ada, cy]);
  await org.ok('PUT', `/groups/${lab.id}/members/${ada.id}`, { reason: '=thesis, "part 2"' });
  const cluster = await addMachineGroup(org, [lab], {
    name: 'Clüster "A"',
    sudo: [{ group: ops.id, commands: ['/bin/ls'] }],
  });
  const route = `/access?machineGroup=${cluster.id}`;
  const access = (query = '') => org.ok('GET', `${route}&${query}`);
  return { org, ada, bob, cy, lab, ops, cluster, route, access };
}

async function otherAdmin(org: TestOrganization) {
  const client = await org.signInAs(await org.addUser('boss', { role: 'admin' }));
  return (method: string, route: string, body?: object) => client.ok(method, org.path + route, body);
}

async function openDatabase(url: string, organization: string) {
  const server = make.keep(await startInstance(url), ({ close }) => close());
  return openOrganization(await signIn(server.url), organization);
}

test('a past list has the names, grants and sudo rules of its time, also after everything is deleted', async () => {
  const { org, ada, lab, ops, cluster, route, access } = await setUp();
  const at = now();
  await org.ok('PATCH', `/users/${ada.id}`, { userName: 'lovelace', posix: { username: 'al' } });
  await org.ok('PATCH', `/groups/${lab.id}`, { displayName: 'Renamed' });
  await org.ok('DELETE', cluster.path);
  await org.ok('DELETE', `/users/${ada.id}`);
  await org.ok('DELETE', `/deleted/${ada.id}`);

  const grant = { grantedBy: 'platform', grantedAt: expect.any(String), expires: null };
  const list = await access(`at=${at}`);
  expect(list).toMatchObject({ total: 2, offset: 0, limit: 50, at, machineGroup: { name: 'Clüster "A"' } });
  expect(list.items[0]).toEqual({
    id: ada.id,
    userName: 'ada',
    displayName: 'ada',
    posixUsername: 'ada',
    uid: ada.posix.uid,
    sudo: true,
    through: [{ ...grant, group: 'Lab', groupId: lab.id, reason: '=thesis, "part 2"' }],
    sudoThrough: [
      { ...grant, group: 'Ops', groupId: ops.id, reason: null, commands: ['/bin/ls'], runAs: 'root' },
    ],
  });
  for (const [query, names] of [
    ['search=BOB', ['bob']],
    [`search=${ada.posix.uid}`, ['ada']],
    ['search=lovelace', []],
    ['sudo=true', ['ada']],
    ['sudo=false', ['bob']],
    ['offset=1&limit=1', ['bob']],
  ])
    expect([query, namesOf((await access(`at=${at}&${query}`)).items)]).toEqual([query, names]);

  expect(await readCsv(org, `${route}&at=${at}&limit=1`)).toMatchObject([
    {
      userName: 'ada',
      sudo: 'true',
      group: 'Lab',
      reason: `'=thesis, "part 2"`,
      sudoRule: '/bin/ls as root',
      sudoGroup: 'Ops',
    },
    { userName: 'bob', sudo: 'false', grantedBy: 'platform', sudoRule: '' },
  ]);
  expect(await org.ok('GET', '/access/machine-groups')).toEqual([
    { id: cluster.id, name: 'Clüster "A"', deleted: expect.any(String) },
  ]);

  for (const name of [ada.id, 'ADA', 'lovelace', 'al', ada.posix.uid]) {
    const { items } = await org.ok('GET', `/access/periods?user=${name}`);
    expect(items.map(({ userName, through }: any) => `${userName} ${through[0].group}`)).toEqual([
      'lovelace Renamed',
      'lovelace Lab',
      'ada Lab',
    ]);
  }
  expect((await readCsv(org, '/access/periods?user=ada'))[0]).toMatchObject({
    userName: 'lovelace',
    endedBy: 'platform',
  });
});

test('where the records have no answer, the error says why', async () => {
  const { org, cluster, route } = await setUp();
  const stranger = await setUp();
  await org.ok('DELETE', cluster.path);
  for (const [path, status, message] of [
    [`${route}&at=2020-01-01`, 400, 'before the records of the machine group'],
    [`${route}&at=2020-01-01&format=csv`, 400, 'before the records of the machine group'],
    [`${route}&at=2999-01-01`, 400, 'future'],
    [`${route}&at=yesterday`, 400, 'ISO 8601'],
    [`${route}&at=`, 400, 'ISO 8601'],
    [`${route}&at=${now()}`, 400, 'was deleted'],
    [route, 404, 'was deleted'],
    [stranger.route, 404, 'no such machine group'],
    ['/access?machineGroup=nonsense', 404, 'no such machine group'],
    ['/access', 400, 'machineGroup or machine is required'],
    ['/access/periods', 400, 'user is required'],
    [`/access/periods?user=${stranger.ada.id}`, 404, 'no user'],
  ] as const) {
    const answer = await org.send('GET', path);
    expect([path, answer.status, answer.body.message]).toEqual([
      path,
      status,
      expect.stringContaining(message),
    ]);
  }
});

test('a host name means the machine group that the machine was in at that time', async () => {
  const { org, ops, cluster } = await setUp();
  const ask = (query: string) => org.send('GET', `/access?machine=LOGIN1&${query}`);
  const before = now();
  await cluster.enrol('login1.example.org');
  const inCluster = now();
  const [{ id }] = (await org.ok('GET', '/machines')).items;
  await (await addMachineGroup(org, [ops])).enrol('login1.example.org');
  const inBoth = now();
  await org.ok('DELETE', `/machines/${id}`);

  expect((await ask(`at=${before}`)).status).toBe(404);
  expect(namesOf((await ask(`at=${inCluster}`)).body.items)).toEqual(['ada', 'bob']);
  expect((await ask(`at=${inBoth}`)).body.message).toContain('several machine groups');
  expect(namesOf((await ask('')).body.items)).toEqual(['ada', 'cy']);
});

test('an undo and an extension keep the grantor, and adding someone again does not', async () => {
  const { org, ada, lab, access } = await setUp();
  const boss = await otherAdmin(org);
  const grant = async () => (await access()).items[0].through[0];
  const original = await grant();
  for (const path of [`/users/${ada.id}`, `/groups/${lab.id}`]) {
    await boss('DELETE', path);
    await boss('POST', `/deleted/${path.split('/')[2]}/restore`);
    expect(await grant()).toEqual({
      ...original,
      lastChange: { kind: 'restored', by: 'boss', at: expect.any(String) },
    });
  }
  const [membership, expires] = [`/groups/${lab.id}/members/${ada.id}`, '2099-01-01T00:00:00.000Z'];
  await boss('PUT', membership, { expires });
  expect(await grant()).toMatchObject({ ...original, expires, lastChange: { kind: 'changed', by: 'boss' } });

  await boss('DELETE', membership);
  await boss('PUT', membership);
  const renewed = await grant();
  expect(renewed).toEqual({ ...original, grantedBy: 'boss', grantedAt: renewed.grantedAt, reason: null });
  const justBefore = new Date(Date.parse(renewed.grantedAt) - 1).toISOString();
  expect(namesOf((await access(`at=${renewed.grantedAt}`)).items)).toEqual(['ada', 'bob']);
  expect(namesOf((await access(`at=${justBefore}`)).items)).toEqual(['bob']);
});

test("an approved request has the approver as its grantor, and the request's reason", async () => {
  const { org, bob, cy, lab, access } = await setUp();
  await org.ok('PATCH', `/groups/${lab.id}`, { requestable: true });
  await org.ok('PUT', `/groups/${lab.id}/managers/${bob.id}`);
  const [student, manager] = [await org.signInAs(cy), await org.signInAs(bob)];
  const { id } = await student.ok('POST', `${org.path}/groups/${lab.id}/requests`, { reason: 'Course' });
  await manager.ok('POST', `${org.path}/requests/${id}/approve`, {});
  expect((await access('search=cy')).items).toMatchObject([
    { through: [{ grantedBy: 'bob', reason: 'Course' }] },
  ]);
});

test('a slow change counts from its commit, even if the directory clock has run ahead', async () => {
  const { org, ada, access } = await setUp();
  await context.database.sql(`UPDATE organizations SET changed_at = '2100-01-01' WHERE name = $1`, [
    org.name,
  ]);
  const slow = await make.lock(
    context.database.url,
    `UPDATE users SET active = false WHERE id = '${ada.id}'`,
  );
  const meanwhile = now();
  expect((await access(`at=${meanwhile}`)).total).toBe(2);
  await slow.release();
  expect((await access(`at=${now()}`)).total).toBe(1);
  expect((await access(`at=${meanwhile}`)).total).toBe(2);
  expect((await org.ok('GET', '/access/periods?user=ada')).items[0].endedBy).toMatch(/^database role /);
});

test('a download has everyone, however many batches that takes', async () => {
  const org = await context.createOrganization();
  await addManyUsers(context.database, org.name, 2100);
  const group = await org.addGroup('Everyone');
  await addEveryoneTo(context.database, group.id);
  const rows = await readCsv(org, `/access?machineGroup=${(await addMachineGroup(org, [group])).id}`);
  expect([rows.length, new Set(rows.map(({ uid }) => uid)).size]).toEqual([2100, 2100]);
});

test('the history goes with its organization', async () => {
  const { org, cluster } = await setUp();
  await cluster.enrol();
  const { sql } = context.database;
  const [{ id }] = await sql('SELECT id FROM organizations WHERE name = $1', [org.name]);
  const tables = await sql(`SELECT tablename FROM pg_tables WHERE tablename ~ '_periods$|^access_changes$'`);
  const filled = () =>
    sql(
      tables
        .map(
          ({ tablename }) => `SELECT DISTINCT '${tablename}' FROM ${tablename} WHERE organization_id = ${id}`,
        )
        .join(' UNION '),
    );
  expect(await filled()).toHaveLength(6);
  await org.ok('DELETE', `?name=${org.name}`);
  expect(await filled()).toEqual([]);
});

test('the history survives a backup, and goes on after the restore', async () => {
  const { org, bob, route, access } = await setUp();
  const at = now();
  await org.ok('DELETE', `/users/${bob.id}`);
  const [file, { url }] = [join(await make.folder(), 'backup'), await make.database()];
  await createBackup(file, on(context.database.url));
  await restoreBackup(file, on(url));

  const restored = await openDatabase(url, org.name);
  expect((await restored.ok('GET', route)).total).toBe(1);
  await restored.ok('POST', `/deleted/${bob.id}/restore`);
  expect((await restored.ok('GET', route)).total).toBe(2);
  expect(await restored.ok('GET', `${route}&at=${at}`)).toEqual(await access(`at=${at}`));
});

describe('for data that is older than the records', () => {
  const record = (actor: string, action: string, target: string, details: string) => `
    INSERT INTO audit_events (organization_id, at, actor_kind, actor_name, action, target_id, details)
    SELECT 1, '2020-02-02Z', 'user', '${actor}', '${action}', ${target}, ${details};`;
  const idOf = (name: string) => `(SELECT id FROM users WHERE user_name = '${name}')`;
  const membership = (actor: string, verb: string, name: string, more = '') =>
    record(
      actor,
      `membership.${verb}`,
      '(SELECT id FROM groups)',
      `jsonb_build_object('userId', ${idOf(name)}${more})`,
    );
  const joins = (name: string) =>
    record('importer', 'user.update', idOf(name), `'{"via": "import", "changes": "joins Lab"}'`) +
    record('importer', 'directory.import', 'NULL', `'{}'`);
  const STORED = [
    `INSERT INTO organizations (name, display_name) VALUES ('lab', 'Lab');
     INSERT INTO users (organization_id, user_name, display_name, posix_name, uid, gid, shell, home)
     SELECT 1, name, name, name, 5000 + n, 100, '/bin/sh', '/home/' || name
     FROM unnest('{added,imported,itemised,reimported,removed,restored}'::text[]) WITH ORDINALITY AS u (name, n);
     INSERT INTO groups (organization_id, display_name, posix_name, gid) VALUES (1, 'Lab', 'lab', 6000);
     INSERT INTO memberships SELECT 1, g.seq, u.seq FROM groups g, users u;`,
    ...['added', 'reimported', 'removed', 'restored'].map((name) => membership('founder', 'add', name)),
    membership('founder', 'remove', 'removed'),
    membership('helper', 'add', 'restored', `, 'because', 'the user was restored'`),
    joins('reimported'),
    membership('importer', 'add', 'itemised', `, 'via', 'import'`),
    joins('itemised'),
  ].join('');

  test('the grantor comes from the audit log only where that is certain', async () => {
    const { url } = await make.database();
    await asFirstRelease(url, STORED);
    const org = await openDatabase(url, 'lab');
    const route = `/access?machineGroup=${(await addMachineGroup(org, (await org.ok('GET', '/groups')).items)).id}`;
    const at = '2020-02-02T00:00:00.000Z';
    expect((await readCsv(org, route)).map((row) => [row.userName, row.grantedBy, row.grantedAt])).toEqual([
      ['added', 'founder', at],
      ['imported', 'unknown', 'unknown'],
      ['itemised', 'importer', at],
      ['reimported', 'unknown', 'unknown'],
      ['removed', 'unknown', 'unknown'],
      ['restored', 'founder', at],
    ]);
  });

  test("the records of an earlier release's backup begin when it is restored", async () => {
    const { url } = await make.database();
    const before = now();
    await restoreBackup('test/e2e/fixtures/backups/0.1.0.backup', on(url));
    const org = await openDatabase(url, 'acme');
    const route = `/access?machineGroup=${(await addMachineGroup(org, (await org.ok('GET', '/groups')).items)).id}`;
    expect((await org.ok('GET', route)).items).toMatchObject([
      { userName: 'zoë', through: [{ grantedBy: 'platform' }] },
    ]);
    expect((await org.send('GET', `${route}&at=${before}`)).body.message).toContain(
      'before the records began',
    );
  });
});
