import { once } from 'node:events';
import { request } from 'node:http';
import { parse } from 'csv-parse/sync';
import { runCommand } from '../support/command.js';
import { Client } from '../support/http.js';
import { useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';
import { beginUpload, transferOrganization } from '../support/transfer.js';

const context = useServer();
const organization = () => transferOrganization(context.admin);
type Organization = Awaited<ReturnType<typeof organization>>;

const OCTETS = { 'content-type': 'application/octet-stream' };
const [OLD_KEY, NEW_KEY] = [ed25519Key('old'), ed25519Key('new')];
const rows = (count: number, row: (at: number) => string) =>
  Array.from({ length: count }, (_, at) => `${row(at)}\n`).join('');
const states = async (org: Organization) => (await org.read()).users.map(({ active }) => active);
const stored = async (org: Organization) => (await org.ok('GET', '/users')).items;

describe('a column or word that is not understood', () => {
  it('stops the import even with skipInvalid, until it is given a meaning', async () => {
    const org = await organization();
    const file =
      'login,Frozen,status,Password\nada,no,On leave,hunter2\nbob,yes,Active,hunter2\ncy,no,Active,hunter2';
    const { status, body, text } = await org.upload(file, { skipInvalid: 'true' });
    expect([status, body.message]).toEqual([400, expect.stringContaining('--column "Frozen=ignore"')]);
    expect(body.report.columns).toEqual([
      { name: 'login', field: 'userName', samples: ['ada', 'bob', 'cy'] },
      { name: 'Frozen', samples: ['no', 'yes'], undecided: true },
      {
        name: 'status',
        field: 'active',
        samples: ['On leave', 'Active'],
        undecided: true,
        unknownWords: ['On leave'],
      },
      { name: 'Password', samples: [] },
    ]);
    expect(text).not.toContain('hunter2');
    expect(await states(org)).toEqual([]);

    await org.import(file, [
      ['column', 'Frozen=disabled'],
      ['column', 'Password=ignore'],
      ['status', 'on leave=disabled'],
    ] as any);
    expect(await states(org)).toEqual([false, false, true]);
  });

  it('is offered with its values when no column names the users', async () => {
    const org = await organization();
    expect((await org.upload('Kennung;Art\nada;user', { dryRun: 'true' })).body).toMatchObject({
      statusCode: 400,
      columns: [{ name: 'Kennung', samples: ['ada'] }, { name: 'Art' }],
    });
    expect((await org.upload('login\nada', { column: 'login=nonsense' })).body.field).toBe('column');
  });
});

describe('the report', () => {
  const BEFORE = `userName,active,uid,groups,sshKeys\n${rows(600, (at) => `u${at},,,,`)}ada,no,2001,gpu,\nbob,yes,2002,gpu;bio,${OLD_KEY}\ncy,yes,2003,gpu,`;
  const AFTER = `userName,email,active,uid,groups,sshKeys\n${rows(600, (at) => `u${at},u${at}@x,,,,`)}ada,,yes,2001,bio,\nbob,,yes,2012,bio,\n`;

  it('begins with the losses, however long the plan, which can be downloaded whole', async () => {
    const org = await organization();
    await org.import(BEFORE);
    const query = { dryRun: 'true', allowIdChanges: 'true' };
    expect((await org.import(AFTER, query)).cautions).toMatchObject([
      { kind: 'reEnabled', count: 1, listed: [{ name: 'ada' }] },
      { kind: 'leftGroups', count: 2, listed: [{ name: 'ada', detail: 'gpu' }, { name: 'bob' }] },
      { kind: 'lostKeys', count: 1, listed: [{ name: 'bob' }] },
      { kind: 'changedIds', count: 1, listed: [{ detail: 'uid 2002 → 2012' }] },
      { kind: 'absentGroups', count: 1, listed: [{ name: 'gpu', detail: 'still admits 1 person' }] },
    ]);
    const plan: string[][] = parse((await org.upload(AFTER, { ...query, report: 'csv' })).text, {
      bom: true,
    });
    expect(plan.slice(1, 4).map(([what, name]) => (what === 'Cluster' ? what : `${what}: ${name}`))).toEqual([
      'Cluster',
      'Loses access: bob',
      'Users re-enabled: ada',
    ]);
    expect(plan.filter(([what]) => what === 'update user')).toHaveLength(602);
    expect((await org.upload(AFTER, { report: 'csv' })).status).toBe(400);
  });

  it('names a group that LDIF no longer holds', async () => {
    const org = await organization();
    const users = rows(2, (at) => `dn: uid=u${at},dc=x\nuid: u${at}\n`);
    await org.import(`${users}dn: cn=gpu,dc=x\ncn: gpu\nmemberUid: u0\nmemberUid: u1`);
    expect((await org.import(users)).cautions).toMatchObject([
      { listed: [{ name: 'gpu', detail: 'still admits 2 people' }] },
    ]);
  });
});

it('addOnly creates and adds, and never removes, disables, re-enables or replaces', async () => {
  const org = await organization();
  const header = 'userName,givenName,email,active,expires,shell,groups,sshKeys';
  await org.import(`${header}\nada,Ada,,yes,2090-01-01,,gpu,no-pty ${OLD_KEY}\nbob,Bob,,no,,,gpu,`);
  const file = `${header}\nada,,ada@x,yes,2080-01-01,/bin/zsh,class,"${OLD_KEY}\n${NEW_KEY}"\nbob,Rob,,yes,,,,\ncy,,,no,,,class,`;
  const { cautions, notes } = await org.import(file, { addOnly: 'true' });
  expect([cautions, notes]).toEqual([
    [],
    [
      expect.stringMatching(/keep their access.*only adds: ada\.$/),
      expect.stringMatching(/stay disabled.*: bob\.$/),
    ],
  ]);
  expect((await org.read()).users).toMatchObject([
    {
      givenName: 'Ada',
      email: 'ada@x',
      active: true,
      shell: '/bin/bash',
      groups: ['class', 'gpu'],
      keys: [`no-pty ${OLD_KEY}`, NEW_KEY],
    },
    { givenName: 'Bob', active: false, groups: ['gpu'] },
    { active: false, groups: ['class'] },
  ]);
  expect((await stored(org))[0].expires).toBe('2090-01-01T00:00:00.000Z');
  expect((await org.upload(file, { addOnly: 'true', deactivateMissing: 'true' })).status).toBe(400);
});

it.each([
  `userName,email,active,groups,sshKeys\nada,ada@x,no,gpu;class,${NEW_KEY}`,
  `dn: uid=ada,dc=x\nuid: ada\nnsAccountLock: true\nsshPublicKey: ${NEW_KEY}\n\ndn: cn=gpu,dc=x\ncn: gpu\nmemberUid: ada`,
])('addOnly gives nothing to a stored user whom the file disables (%#)', async (file) => {
  const org = await organization();
  await org.import('userName,groups\nada,bio\nbob,gpu');
  const before = await org.read();
  expect((await org.import(file, { addOnly: 'true' })).notes).toEqual([
    expect.stringMatching(/only adds: ada\.$/),
    expect.stringMatching(/given no new groups.*: ada\.$/),
  ]);
  expect(await org.read()).toEqual(before);
});

it('follows end dates, and re-enables nobody by one alone', async () => {
  const org = await organization();
  await org.import('userName,expires\nada,2090-03-31T12:00Z\nbob,2020-01-01');
  expect(await stored(org)).toMatchObject([
    { active: true, expires: '2090-03-31T12:00:00.000Z' },
    { active: false },
  ]);
  expect((await org.import('userName,active\nbob,yes')).notes).toEqual([
    expect.stringContaining('end date has passed'),
  ]);
  await org.import('userName,expires\nada,\nbob,2090-01-01');
  expect(await stored(org)).toMatchObject([{ active: true, expires: null }, { active: false }]);
});

describe('the rules for new values', () => {
  it('give a newcomer no privileged or retired name or home, and no group as their own', async () => {
    const org = await organization();
    await org.ok('DELETE', `/users/${(await org.addUser('ada')).id}`);
    await org.ok('DELETE', `/users/${(await org.addUser('bob')).id}`);
    await org.addGroup('gpu', [], { posix: { gid: 3000 } });
    await org.import(
      'userName,posixUsername,uid,groups\nada,,,sudo\nubuntu,,,Физика\nbob,bob,3000,\n2024cs117,2024cs117,,',
      { deleted: 'new' },
    );
    const { users, groups } = await org.read();
    expect(users.map(({ posixName, home }) => `${posixName} ${home}`)).toEqual([
      'ada2 /home/ada2',
      'ubuntu2 /home/ubuntu2',
      'bob /home/bob2',
      '2024cs117 /home/2024cs117',
    ]);
    expect(users[2]!.gid).not.toBe(3000);
    expect(groups.map(({ posixName }) => posixName)).toEqual(['gpu', 'sudo2', 'fizika']);
  });

  it('let a stored key through that they would refuse today, for its holder alone', async () => {
    const org = await organization();
    const line = `expiry-time="tomorrow" ${OLD_KEY}`;
    await org.import(`userName,sshKeys\nada,${OLD_KEY}`);
    await context.database.sql(
      `UPDATE ssh_keys SET line = '${line}' WHERE line = '${OLD_KEY}' AND user_seq = (SELECT seq FROM users WHERE id = '${(await stored(org))[0].id}')`,
    );
    for (const format of ['csv', 'ldif']) {
      expect((await org.import((await org.send('GET', `/export?format=${format}`)).text)).changes).toEqual(
        [],
      );
    }
    expect((await org.upload(`userName,sshKeys\nbob,${line}`)).status).toBe(400);
  });

  it('still find a group under its former name', async () => {
    const org = await organization();
    await org.import('userName,groups\nada,gpu');
    const [{ id }] = (await org.ok('GET', '/groups')).items;
    await org.ok('PATCH', `/groups/${id}`, { displayName: 'Accelerators', posix: { name: 'accel' } });
    expect((await org.import('userName,groups\nada,gpu')).changes).toEqual([]);
  });
});

describe('history', () => {
  const about = async (org: Organization, path: string) => (await org.ok('GET', `${path}/history`)).items;

  it('shows on the user and on the group who gave access', async () => {
    const org = await organization();
    const user = await org.addUser('ada');
    await org.import('dn: cn=gpu,dc=x\ncn: gpu\nmemberUid: ada');
    const [group] = (await org.ok('GET', '/groups')).items;
    for (const path of [`/users/${user.id}`, `/groups/${group.id}`]) {
      expect((await about(org, path))[0]).toMatchObject({
        action: 'membership.add',
        actor: { name: 'platform' },
        target: { name: 'gpu' },
        details: { userName: 'ada', via: 'import' },
      });
    }
  });

  it('has one record a user when an import is very large', async () => {
    const org = await organization();
    const groups = rows(101, (at) => `g${at};`).replaceAll('\n', '');
    await org.import(`userName,groups\n${rows(200, (at) => `u${at},${groups}`)}`);
    expect(await about(org, `/users/${(await stored(org))[0].id}`)).toMatchObject([
      { action: 'user.create', details: { changes: expect.stringMatching(/^joins g0; .*g100$/) } },
    ]);
  });
});

describe('with a cluster and the removal guard', () => {
  const roster = (count: number, groups = 'gpu') =>
    `userName,groups\n${rows(count, (at) => `u${at},${groups}`)}`;
  async function guarded() {
    const org = await organization();
    await org.import(roster(10));
    const { token } = await org.ok('POST', '/scim-tokens', {
      name: 'gpu-cluster',
      groups: [(await org.ok('GET', '/groups')).items[0].id],
    });
    await org.ok('DELETE', `/scim-tokens/${org.tokenId}`);
    await org.ok('POST', '/policies/max-removal-percent', '20');
    const admitted = async () =>
      (
        await new Client(context.url).get(`${org.path}/scim/v2/Users?filter=active+eq+true`, {
          authorization: `Bearer ${token}`,
        })
      ).body.totalResults;
    return { ...org, admitted };
  }

  it('shows the impact first, and waits for confirm', async () => {
    const org = await guarded();
    const impact = {
      consumers: [{ name: 'gpu-cluster', people: 10, removed: 3, names: ['u0', 'u1', 'u2'] }],
    };
    expect(await org.import(roster(3, 'class'), { dryRun: 'true' })).toMatchObject({
      impact,
      needsConfirmation: expect.stringContaining('removes 3 of 10 people from gpu-cluster'),
    });
    expect((await org.upload(roster(3, 'class'))).body).toMatchObject({
      statusCode: 409,
      impact,
      report: { applied: false },
    });
    expect([await org.admitted(), (await org.ok('GET', '/groups')).total]).toEqual([10, 1]);
    expect(await org.import(roster(3, 'class'), { confirm: 'true' })).toMatchObject({
      applied: true,
      impact,
    });
    expect(await org.admitted()).toBe(7);
  });

  it("tries out a new group only if it takes over a stored group's name", async () => {
    const org = await guarded();
    const [{ id }] = (await org.ok('GET', '/groups')).items;
    await org.ok('PATCH', `/groups/${id}`, { displayName: 'Accelerators', posix: { name: 'accel' } });
    const impactOf = async (name: string) =>
      (await org.import(`dn: cn=${name},dc=x\ncn: ${name}\nmemberUid: u0`, { dryRun: 'true' })).impact;
    expect([await impactOf('class'), await impactOf('gpu')]).toEqual([undefined, expect.any(Object)]);
  });

  it('is passed by --confirm-removals, and not by --yes', async () => {
    const org = await guarded();
    const run = (flag: string) =>
      runCommand(
        ['import', '--org', org.name, '-', '--deactivate-missing', flag],
        { DATABASE_URL: context.database.url },
        roster(4),
      );
    expect(await run('--yes')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/^This removes 6 of 10 people from gpu-cluster\n/),
      stderr: expect.stringContaining('--confirm-removals'),
    });
    expect(await org.admitted()).toBe(10);
    expect((await run('--confirm-removals')).code).toBe(0);
    expect(await org.admitted()).toBe(4);
  });

  it("takes a nightly upload with an API key, which cannot touch an admin's identity", async () => {
    const org = await guarded();
    const boss = await org.signInAs(await org.addUser('boss', { role: 'admin', email: 'boss@x' }));
    await org.addUser('former', { role: 'admin', active: false });
    const { key } = await boss.ok('POST', '/api/apikeys', { title: 'hr' });
    const robot = new Client(context.url, { ...OCTETS, origin: undefined, authorization: `Bearer ${key}` });
    const upload = (file: string, query = '') => robot.send('POST', `${org.path}/import${query}`, file);

    expect((await upload(`${roster(9)}boss,`, '?deactivateMissing=true')).body.users.deactivated).toBe(1);
    expect((await org.ok('GET', '/audit?action=user.update')).items[0].actor.apiKey).toMatchObject({
      title: 'hr',
    });
    expect((await upload(`${roster(7)}boss,`, '?deactivateMissing=true')).status).toBe(409);
    expect(await org.admitted()).toBe(9);
    for (const file of [
      'userName,email\nboss,me@x',
      'userName,givenName\nboss,Me',
      'userName,active\nformer,yes',
    ]) {
      expect([file, (await upload(file)).status]).toEqual([file, 403]);
    }
    await upload('userName,role\nu0,admin');
    expect((await org.ok('GET', '/users?search=u0')).items).toMatchObject([{ role: 'member' }]);
  });
});

describe('a slow client', () => {
  const FILE = 'userName,active\nboss,yes\n';
  const begin = (org: Organization, { cookie }: Client) => beginUpload(context.server, org, { cookie }, FILE);

  it('cannot finish an upload after its admin was disabled', async () => {
    const org = await organization();
    const boss = await org.addUser('boss', { role: 'admin' });
    await org.addUser('deputy', { role: 'admin' });
    const finish = await begin(org, await org.signInAs(boss));
    await org.ok('PATCH', `/users/${boss.id}`, { active: false });
    expect(await finish()).toBe(401);
    expect(await states(org)).toEqual([false, true]);
  });

  it("blocks no other organization's import", async () => {
    const [org, neighbour] = [await organization(), await organization()];
    const stalled = [];
    for (let count = 0; count < 3; count++) stalled.push(await begin(org, context.admin));
    const refused = await org.upload(FILE);
    expect([refused.status, refused.headers['retry-after']]).toEqual([429, '10']);
    expect((await neighbour.import(FILE)).applied).toBe(true);
    expect(await Promise.all(stalled.map((finish) => finish()))).toEqual([200, 200, 200]);
  });

  it('holds only a share of the database connections with exports', async () => {
    const [org, neighbour] = [await organization(), await organization()];
    // More than the sockets' buffers take.
    await org.import(`userName,sshKeys\n${rows(1500, (at) => `u${at},${OLD_KEY} ${'x'.repeat(8000)}`)}`);
    const downloads = Array.from({ length: 10 }, () =>
      request(`${context.url}${org.path}/export`, {
        headers: { cookie: context.admin.cookie },
        agent: false,
      }).end(),
    );
    const answers = await Promise.all(downloads.map((download) => once(download, 'response')));
    expect(answers.map(([{ statusCode }]) => statusCode).sort()).toEqual([200, 200, ...Array(8).fill(429)]);
    expect((await neighbour.send('GET', '/export')).status).toBe(200);
    for (const download of downloads) download.destroy();
  });
});
