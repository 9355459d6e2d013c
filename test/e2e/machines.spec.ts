import { jest } from '@jest/globals';
import { ForgetSilentMachines } from '../../src/machines/status/forget-silent-machines.js';
import { MachineSnapshots } from '../../src/machines/sync/machine-snapshots.js';
import { Housekeeping } from '../../src/platform/database/housekeeping.js';
import type { RunningServer } from '../../src/server.js';
import { everythingStored } from '../support/database.js';
import { addMachineGroup, fieldOf, MachineClient, requestEnrolment } from '../support/enrolled-machines.js';
import { eventually } from '../support/eventually.js';
import type { TestOrganization } from '../support/organization.js';
import { startInstance, useServer } from '../support/server.js';

const METRICS_TOKEN = 'the-token-for-metrics';
const context = useServer({ METRICS_TOKEN });
let org: TestOrganization;
let ada: any, lab: any;
let group: Awaited<ReturnType<typeof addMachineGroup>>;

beforeEach(async () => {
  org = await context.createOrganization();
  ada = await org.addUser('ada');
  lab = await org.addGroup('lab', [ada]);
  group = await addMachineGroup(org, [lab]);
});
afterEach(() => void jest.restoreAllMocks());

const listed = async (query = '') => (await org.ok('GET', `/machines?${query}`)).items;
const statusOf = async (machine: MachineClient) => (await machine.http.get('/api/machine/snapshot')).status;
const lastSeen = (hostname: string, ago: string) =>
  context.database.sql('UPDATE machines SET last_seen_at = now() - $2::interval WHERE hostname = $1', [
    hostname,
    ago,
  ]);

describe('enrolment', () => {
  test('stores neither the token nor the credential, and a revoked token leaves its machines working', async () => {
    const machine = await group.enrol('node1');
    const stored = await everythingStored(context.database.url);
    for (const secret of [group.token, machine.credential]) expect(stored).not.toContain(secret.slice(-20));
    expect(await org.ok('GET', `${group.path}/enrolment-tokens`)).toEqual([
      {
        id: group.tokenId,
        name: 'test',
        created: expect.any(String),
        keyHint: group.token.slice(-4),
        machines: 1,
      },
    ]);

    await org.ok('DELETE', `${group.path}/enrolment-tokens/${group.tokenId}`);
    expect((await requestEnrolment(context.url, group.token, 'node2')).status).toBe(401);
    expect(await machine.admitted()).toEqual(['ada']);
  });

  test('refuses an expired token', async () => {
    await context.database.sql('UPDATE enrolment_tokens SET expires_at = now() WHERE id = $1', [
      group.tokenId,
    ]);
    expect((await requestEnrolment(context.url, group.token, 'node1')).status).toBe(401);
  });

  test.each(['', 'a b', '<b>', 'nöde', 'a'.repeat(254)])('refuses the host name %j', async (hostname) => {
    expect(await requestEnrolment(context.url, group.token, hostname)).toMatchObject({
      status: 400,
      body: { field: 'hostname' },
    });
  });

  test('stops at the maximum of machines, though one of them can still enrol again', async () => {
    await context.database.sql(
      `INSERT INTO machines (machine_group_id, hostname, credential_hash, enrolment_token_id, address)
       SELECT $1, 'node' || n, gen_random_uuid(), $2, '' FROM generate_series(1, 20000) n`,
      [group.id, group.tokenId],
    );
    const refused = await requestEnrolment(context.url, group.token, 'extra');
    expect(refused).toMatchObject({
      status: 409,
      body: { message: expect.stringContaining('20000 machines') },
    });
    await group.enrol('node7');
    await org.ok('DELETE', group.path);
  });

  test('has a rate limit', async () => {
    // Two minutes' worth, since the minute may turn meanwhile. Each fails early, on its empty host name.
    let answer;
    for (let sent = 0; sent <= 2400 && answer?.status !== 429; sent++)
      answer = await requestEnrolment(context.url, group.token, '');
    expect(answer).toMatchObject({ status: 429, headers: { 'retry-after': expect.any(String) } });
  });

  test('under the same host name replaces the record, and shows it if the old machine is still running', async () => {
    const first = await group.enrol('Node1');
    const second = await group.enrol('node1');
    await second.sync();
    expect(await listed()).toMatchObject([{ hostname: 'node1', state: 'current', problems: [] }]);

    const refusal = await first.http.get('/api/machine/snapshot');
    expect(refusal).toMatchObject({
      status: 401,
      body: { message: expect.stringContaining('same host name') },
    });
    expect(await listed()).toMatchObject([
      { state: 'failing', problems: [expect.stringContaining('this host name')] },
    ]);
  });

  test("replaces another machine group's record only with that machine's credential", async () => {
    const other = await addMachineGroup(org, []);
    const original = await group.enrol('node1');
    await other.enrol('node1');
    await other.enrol('clone', `replaces:${original.credential}`);
    expect(await statusOf(original)).toBe(200);

    await other.enrol('node1', `replaces:${original.credential}`);
    expect(await statusOf(original)).toBe(401);
    expect(await listed(`machineGroup=${group.id}`)).toEqual([]);
  });

  test.each([
    ['the same', 'node1'],
    ['another', 'node2'],
  ])('a cloned credential is noticed, under %s host name', async (_, hostname) => {
    const original = await group.enrol('node1');
    await original.sync();
    const clone = new MachineClient(context.url, original.credential, hostname);
    clone.counter = hostname === 'node1' ? original.counter : 100;
    await original.sync();
    expect(await listed('state=failing')).toEqual([]);
    await clone.sync();
    expect(await listed('state=failing')).toMatchObject([
      { problems: [expect.stringContaining('shares this credential')] },
    ]);
  });
});

describe('status', () => {
  test('lists those that need attention first, and counts them in the API and the metrics', async () => {
    const [current, behind, failing] = [
      await group.enrol('a'),
      await group.enrol('b'),
      await group.enrol('c'),
    ];
    await group.enrol('d');
    await lastSeen('d', '4 minutes');
    await behind.sync();
    await org.addUser('newcomer');
    await current.sync();
    await failing.report(
      'error:sshd has another key command',
      'left-out:user ada: taken',
      'left-out-total:3',
      'version:1.2',
    );

    expect(await listed()).toMatchObject([
      {
        hostname: 'c',
        state: 'failing',
        version: '1.2',
        problems: [
          'sshd has another key command',
          'Left out user ada: taken',
          expect.stringContaining('2 more'),
        ],
      },
      { hostname: 'd', state: 'silent' },
      { hostname: 'b', state: 'behind' },
      { hostname: 'a', state: 'current', machineGroup: group.id, users: 1, problems: [] },
    ]);
    expect(await listed('state=behind&search=B')).toMatchObject([{ hostname: 'b' }]);
    expect(await org.ok('GET', '/machines/counts')).toMatchObject([
      { current: 1, behind: 1, failing: 1, silent: 1 },
    ]);
    await eventually(async () => {
      const { text } = await context.admin.get('/metrics', { authorization: `Bearer ${METRICS_TOKEN}` });
      expect(text).toContain(
        `rollcall_machines{organization="${org.name}",machine_group="${group.name}",state="silent"} 1`,
      );
    });
  });

  test('says when a machine does not apply the sudo rules', async () => {
    await org.ok('PATCH', group.path, { sudo: [{ group: lab.id }] });
    await (await group.enrol()).report('sudo:no');
    expect((await listed())[0].problems).toEqual([expect.stringContaining('ROLLCALL_SUDO=yes')]);
  });

  test('cuts a report to size, keeps its text plain, and refuses a huge one', async () => {
    const machine = await group.enrol();
    const long = `error:\0\x1b\u202e${'😀'.repeat(200)}`;
    expect((await machine.report(...Array(60).fill(long), 'users:-1', 'locked:x')).status).toBe(204);
    expect((await machine.report(`error:${'x'.repeat(300_000)}`)).status).toBe(413);
    expect(await listed()).toMatchObject([
      { users: 0, problems: Array(50).fill(`   ${'😀'.repeat(148)}\ufffd`) },
    ]);
  });

  test('forgets a machine that stays silent, but not one that was only waiting for the server to return', async () => {
    await org.ok('PATCH', group.path, { forgetAfterDays: 2 });
    await (await addMachineGroup(org, [])).enrol('kept');
    await group.enrol('gone');
    const returning = await group.enrol('returning');
    for (const hostname of ['kept', 'gone', 'returning']) await lastSeen(hostname, '3 days');
    const job = context.server.app.get(ForgetSilentMachines);
    await job.run();
    await returning.sync();
    await job.run();
    expect(await listed()).toMatchObject([{ hostname: 'kept' }, { hostname: 'returning' }]);
    expect((await org.ok('GET', '/audit?action=machine.forget')).total).toBe(1);
  });
});

describe('a lock-out', () => {
  const path = () => `/users/${ada.id}/lock-out`;

  test('disables the user, shows each machine confirming, and is lifted by enabling them', async () => {
    const online = await group.enrol('online');
    const offline = await (await addMachineGroup(org, [], { resolve: 'admitted' })).enrol('offline');
    expect((await org.send('GET', path())).status).toBe(404);
    expect((await org.ok('POST', path())).machines).toMatchObject([
      { confirmedAt: null },
      { confirmedAt: null },
    ]);
    expect((await org.ok('GET', `/users/${ada.id}`)).active).toBe(false);

    // Having fetched it is not enough.
    await offline.fetch();
    await offline.report();
    expect(fieldOf(await online.sync(), 'lock', 2)).toEqual([String(ada.posix.uid)]);
    expect((await org.ok('POST', path())).machines).toMatchObject([
      { hostname: 'offline', confirmedAt: null },
      { hostname: 'online', confirmedAt: expect.any(String) },
    ]);

    await org.ok('PATCH', `/users/${ada.id}`, { active: true });
    await org.ok('PATCH', `/users/${ada.id}`, { active: false });
    expect(fieldOf(await online.fetch(), 'lock')).toEqual([]);
    expect((await org.send('GET', path())).status).toBe(404);
  });

  test("outlasts the user's deletion, but never falls on the next holder of the UID", async () => {
    const machine = await group.enrol();
    await org.ok('POST', path());
    await org.ok('DELETE', `/users/${ada.id}`);
    await context.server.app.get(Housekeeping).run();
    expect(fieldOf(await machine.fetch(), 'lock')).toHaveLength(1);
    await org.addUser('heir', { posix: { uid: ada.posix.uid } });
    expect(fieldOf(await machine.fetch(), 'lock')).toEqual([]);
  });

  test("cannot be confirmed by another organization's machine", async () => {
    await org.ok('POST', path());
    const [id] = fieldOf(await (await group.enrol()).fetch(), 'lock');
    const stranger = await (await addMachineGroup(await context.createOrganization(), [])).enrol();
    expect(fieldOf(await stranger.fetch(), 'lock')).toEqual([]);
    await stranger.report(`locked:${id}`);
    expect(
      await context.database.sql('SELECT FROM lock_out_confirmations WHERE lock_out_id = $1', [id]),
    ).toEqual([]);
  });
});

describe('a waiting machine', () => {
  /** Returns once the server holds the request. */
  async function startWaiting(machine: MachineClient, server: RunningServer = context.server) {
    await machine.fetch();
    const polls = jest.spyOn(server.app.get(MachineSnapshots), 'versionsOf');
    const answer = machine.waitForChange();
    await eventually(() => expect(polls).toHaveBeenCalledWith([group.id]));
    return { answer };
  }

  test('is told at once if it is behind, and hears nothing of a change that does not concern it', async () => {
    await org.ok('PATCH', group.path, { resolve: 'admitted' });
    const machine = await group.enrol();
    expect(await machine.waitForChange()).toMatchObject({ status: 200, text: 'changed\n' });
    await machine.fetch();
    const answer = machine.waitForChange(1);
    await org.addUser('outsider');
    expect((await answer).status).toBe(304);
  });

  test('hears of a change made through another instance, and does not delay a shutdown', async () => {
    const other = await startInstance(context.database.url);
    const machine = new MachineClient(other.url, (await group.enrol('node1')).credential, 'node1');
    const first = await startWaiting(machine, other);
    await org.ok('PATCH', `/users/${ada.id}`, { active: false });
    expect((await first.answer).status).toBe(200);

    jest.restoreAllMocks();
    const second = await startWaiting(machine, other);
    await other.close();
    expect((await second.answer).status).toBe(304);
  });

  test('is refused when its credential is revoked', async () => {
    const { answer } = await startWaiting(await group.enrol());
    await org.ok('DELETE', `/machines/${(await listed())[0].id}`);
    expect((await answer).status).toBe(401);
  });

  test('holds no database connection: far more can wait than the pool has, and all hear of a change', async () => {
    const machine = await group.enrol();
    const { answer } = await startWaiting(machine);
    const answers = [answer, ...Array.from({ length: 60 }, () => machine.waitForChange())];
    await org.scim.read('/Users');
    await org.ok('PATCH', group.path, { homeKeys: true });
    expect(new Set((await Promise.all(answers)).map(({ status }) => status))).toEqual(new Set([200]));
  });
});
