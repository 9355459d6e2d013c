import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { jest } from '@jest/globals';
import pg from 'pg';
import { Snapshots } from '../../src/cluster/snapshot/snapshots.js';
import type { Reader } from '../../src/platform/database/read-pool.js';
import { DirectoryReader } from '../../src/scim-tokens/directory-reader.js';
import { addEveryoneTo, addManyUsers } from '../support/directory.js';
import { eventually } from '../support/eventually.js';
import { Client, type Headers } from '../support/http.js';
import type { TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';

const METRICS_TOKEN = 'the-token-for-metrics';
const context = useServer({ LOG_LEVEL: 'silent', METRICS_TOKEN });

const KEYS = [`from="::1" ${ed25519Key('äda: one')}`, ed25519Key('two')];
let organization: TestOrganization;
let ada: any, bob: any, eve: any, ops: any, lab: any;

function snapshot(query = '', headers: Headers = {}, token = organization.token) {
  return new Client(context.url).get(`${organization.path}/posix-snapshot?${query}`, {
    authorization: `Bearer ${token}`,
    ...headers,
  });
}

/** The lines between the format and the checksum, both of which must be right. */
async function linesOf(...request: Parameters<typeof snapshot>) {
  const { status, text } = await snapshot(...request);
  const sealed = text.slice(0, -69);
  expect([status, text.slice(-69)]).toEqual([
    200,
    `end:${createHash('sha256').update(sealed).digest('hex')}\n`,
  ]);
  const [format, ...lines] = sealed.trimEnd().split('\n');
  expect(format).toBe('rollcall-snapshot:1');
  return lines;
}

const usersIn = (lines: string[]) => lines.flatMap((line) => /^user:([^:]+)/.exec(line)?.[1] ?? []);

beforeEach(async () => {
  organization = await context.createOrganization();
  const { addUser, addGroup } = organization;
  ada = await addUser('ada', { displayName: 'Lovelace: Äda', posix: { uid: 2001 }, sshKeys: KEYS });
  bob = await addUser('bob', { posix: { uid: 2002, gid: 3003 } });
  eve = await addUser('eve', { posix: { uid: 2003 }, sshKeys: [ed25519Key()] });
  const gone = await addUser('gone', { active: false, sshKeys: [ed25519Key()] });
  ops = await addGroup('Operators', [ada, bob, gone], { posix: { name: 'ops', gid: 3001 } });
  lab = await addGroup('lab', [ada, eve], { posix: { gid: 3002 } });
  await addGroup('primary', [], { posix: { gid: 3003 } });
  await addGroup('secret', [eve], { posix: { gid: 3004 } });
});
afterEach(() => jest.restoreAllMocks());

test('holds the active members, their keys and their groups, compressed or not', async () => {
  const query = 'groups=OPERATORS,+no%0Asuch&sudoGroups=lab';
  const expected = [
    'unknown:no?such',
    'user:ada:2001:2001:Lovelace  Äda:/home/ada:/bin/bash:3001,3002',
    ...KEYS.map((key) => `key:ada:${key}`),
    'user:bob:2002:3003:bob:/home/bob:/bin/bash:3001',
    'group:ops:3001:',
    'group:lab:3002:sudo',
    'group:primary:3003:',
  ];
  expect(await linesOf(query)).toEqual(expected);
  expect(await linesOf(query, { 'accept-encoding': 'gzip' })).toEqual(expected);
  expect((await snapshot(query, { 'accept-encoding': 'gzip' })).headers['content-encoding']).toBe('gzip');
  expect(usersIn(await linesOf())).toEqual(['ada', 'bob', 'eve']);
  expect(await linesOf('groups=nosuch')).toEqual(['unknown:nosuch']);
});

test('a doubtful parameter is refused, and never widens the answer', async () => {
  for (const query of [
    'groups',
    'groups=',
    'groups=,+',
    'groups=ops&groups=lab',
    'groups[]=ops',
    'Groups=ops',
    'group=ops',
    'groups=%00',
    'sudoGroups=',
  ]) {
    expect([query, (await snapshot(query)).status]).toEqual([query, 400]);
  }
});

test("follows SCIM's rules for tokens and the switch", async () => {
  const { token: foreign } = await context.createOrganization();
  expect(await snapshot('', {}, foreign)).toMatchObject({
    status: 401,
    headers: { 'www-authenticate': 'Bearer' },
  });
  const { etag } = (await snapshot()).headers;
  await organization.ok('PUT', '/scim', { enabled: false });
  expect((await snapshot('', { 'if-none-match': etag })).status).toBe(403);
});

test('a renamed group answers to its former name', async () => {
  await organization.ok('PATCH', `/groups/${ops.id}`, { posix: { name: 'sre' } });
  const lines = await linesOf('groups=ops&sudoGroups=ops');
  expect([usersIn(lines), lines]).toEqual([['ada', 'bob'], expect.arrayContaining(['group:sre:3001:sudo'])]);
});

test('a limited token gets what an unlimited one would from a directory of only what it may see', async () => {
  const { token } = await organization.ok('POST', '/scim-tokens', { name: 'limited', groups: [ops.id] });
  const queries = ['', 'groups=lab', 'groups=secret', 'groups=ops&sudoGroups=secret,lab'];
  const answers = (as: string) => Promise.all(queries.map((query) => linesOf(query, {}, as)));
  // First, so that the cache holds the wider answers.
  await answers(organization.token);
  const limited = await answers(token);
  await organization.ok('DELETE', `/users/${eve.id}`);
  await context.database.sql("DELETE FROM groups WHERE posix_name IN ('secret', 'primary')");
  expect(limited).toEqual(await answers(organization.token));
  await organization.ok('DELETE', `/groups/${ops.id}`);
  expect(await linesOf('', {}, token)).toEqual([]);
});

test('the ETag follows the content, and a 304 counts as a sync', async () => {
  const again = { 'if-none-match': (await snapshot('groups=ops')).headers.etag };
  await organization.ok('PATCH', `/users/${eve.id}`, { displayName: 'Irrelevant' });
  const { token } = await organization.ok('POST', '/scim-tokens', { name: 'poller' });
  expect(await snapshot('groups=ops', again, token)).toMatchObject({ status: 304, text: '' });
  await eventually(async () => {
    const poller = (await organization.ok('GET', '/scim-tokens')).find(({ name }: any) => name === 'poller');
    expect(poller.lastSync).toMatchObject({ users: 2, groups: ['ops'], address: '127.0.0.1' });
  });
  await organization.ok('PUT', `/groups/${lab.id}/members/${bob.id}`);
  expect((await snapshot('groups=ops', again)).status).toBe(200);
});

test('is built once for each change, however many ask', async () => {
  async function counted() {
    const { text } = await context.admin.get('/metrics', { authorization: `Bearer ${METRICS_TOKEN}` });
    return Number(/^rollcall_snapshot_builds_total (\d+)$/m.exec(text)![1]);
  }
  const before = await counted();
  const reads = jest.spyOn(context.server.app.get(DirectoryReader), 'readAtOnce');
  const ask = () =>
    Promise.all(Array.from({ length: 20 }, async () => usersIn(await linesOf('groups=ops')).join()));
  expect(new Set([...(await ask()), ...(await ask())])).toEqual(new Set(['ada,bob']));
  await organization.ok('PATCH', `/users/${ada.id}`, { active: false });
  expect(new Set(await ask())).toEqual(new Set(['bob']));
  expect(reads).toHaveBeenCalledTimes(2);
  expect(await counted()).toBe(before + 2);
});

/** Does something between the next build's reading of the groups and of the users. */
function inMidBuild(interruption: (reader: Reader) => Promise<unknown>) {
  const directory = context.server.app.get(DirectoryReader);
  const read = directory.readAtOnce.bind(directory);
  jest.spyOn(directory, 'readAtOnce').mockImplementationOnce((tenant, work) =>
    read(tenant, (reader) => {
      async function query(sql: string, values?: unknown[]) {
        if (sql.startsWith('DECLARE')) await interruption(reader);
        return reader.query<any>(sql, values);
      }
      return work({ ...reader, query });
    }),
  );
}

test('is of one moment, and a request that follows a change does not share an earlier build', async () => {
  const asked = jest.spyOn(context.server.app.get(Snapshots), 'get');
  let after!: Promise<string[]>;
  inMidBuild(async () => {
    await organization.ok('DELETE', `/users/${eve.id}`);
    after = linesOf('groups=lab');
    await eventually(() => expect(asked).toHaveBeenCalledTimes(2));
  });
  expect((await linesOf('groups=lab')).join('\n')).toMatch(/^user:eve:.*:3002,3004\nkey:eve:/m);
  expect(usersIn(await after)).toEqual(['ada']);
});

test('a database fault in the middle is a 503, and is not kept', async () => {
  inMidBuild(async (reader) => {
    const [backend] = await reader.query<{ pid: number }>('SELECT pg_backend_pid() AS pid');
    await context.database.sql('SELECT pg_terminate_backend($1, 10000)', [backend!.pid]);
  });
  expect(await snapshot()).toMatchObject({ status: 503, headers: { 'retry-after': expect.any(String) } });
  expect(usersIn(await linesOf())).toHaveLength(3);
});

test('loses nobody between blocks, and after a change reads only a block again', async () => {
  const users = await addManyUsers(context.database, organization.name, 4200);
  await addEveryoneTo(
    context.database,
    (await organization.addGroup('all', [], { posix: { gid: 3005 } })).id,
  );
  const before = await linesOf('groups=all');
  const members = before.filter((line) => /^user:.*\b3005$/.test(line));
  expect([members.length, new Set(members).size]).toEqual([4203, 4203]);

  await organization.ok('PATCH', `/users/${users[2099].id}`, { displayName: 'Changed' });
  const statements = jest.spyOn(pg.Client.prototype, 'query');
  expect(await linesOf('groups=all')).toEqual(before.map((line) => line.replace(':User 2100:', ':Changed:')));
  const [, values] = statements.mock.calls.find(([sql]) => String(sql).startsWith('DECLARE'))!;
  expect((values as unknown[]).at(-1)).toHaveLength(1);

  await organization.ok('PATCH', `/groups/${ops.id}`, { posix: { gid: 3011 } });
  expect((await linesOf('groups=all')).filter((line) => /[:,]3001\b/.test(line))).toEqual([]);
});

test("a new group rebuilds no block, unless it is somebody's primary group", async () => {
  await organization.addUser('sharer', { posix: { gid: 3020 } });
  await linesOf();
  const statements = jest.spyOn(pg.Client.prototype, 'query');
  await organization.addGroup('unused');
  expect(await linesOf()).not.toContainEqual(expect.stringContaining('unused'));
  expect(statements.mock.calls.filter(([sql]) => String(sql).startsWith('DECLARE'))).toEqual([]);

  await organization.addGroup('shared', [], { posix: { gid: 3020 } });
  expect(await linesOf()).toContain('group:shared:3020:');
});

test.each(['rollcall-sync', 'nsscache-keys'])('serves %s to anyone, as it is', async (name) => {
  expect(await new Client(context.url).get(`/node/${name}`)).toMatchObject({
    headers: { 'content-type': 'text/plain; charset=utf-8' },
    text: await readFile(new URL(`../../dist/node/${name}.sh`, import.meta.url), 'utf8'),
  });
});
