import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { fileURLToPath } from 'node:url';
import { jest } from '@jest/globals';
import { ImportService } from '../../src/index.js';
import { TransferQueue } from '../../src/transfer/transfer-queue.js';
import { eventually } from '../support/eventually.js';
import { ScimClient } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';
import { transferOrganization, useFolders } from '../support/transfer.js';

const context = useServer();
const folderWith = useFolders();
const organization = () => transferOrganization(context.admin);
type Organization = Awaited<ReturnType<typeof organization>>;

const states = async (org: Organization) => (await org.read()).users.map(({ active }) => active);
const roster = (header: string, cell: (name: string) => string) =>
  `userName,${header}\n${['a', 'b', 'c', 'd', 'e'].map((name) => `${name},${cell(name)}\n`).join('')}`;

async function addCluster(org: Organization, group: string) {
  const { id } = await org.find('groups', group);
  const { token } = await org.ok('POST', '/scim-tokens', { name: 'cluster', groups: [id] });
  await new ScimClient(context.url, org.name, token).walk('/Users');
}

describe("a plan's id", () => {
  const FILE = roster('groups', () => 'gpu');

  it('stops an import that would now disable somebody else, and gives the new plan', async () => {
    const org = await organization();
    await org.import(FILE);
    const query = { deactivateMissing: 'true', confirm: 'true' };
    const { id } = await org.import(FILE, { ...query, dryRun: 'true' });
    await org.addUser('newcomer');
    const { status, body } = await org.upload(FILE, { ...query, expect: id });
    expect([status, body.report.changes]).toMatchObject([409, [{ action: 'deactivate', name: 'newcomer' }]]);
    expect(await states(org)).not.toContain(false);
    await org.import(FILE, { ...query, expect: body.report.id });
    expect((await states(org)).at(-1)).toBe(false);
  });

  it.each<[string, number, (org: Organization) => Promise<unknown>]>([
    ['an unrelated user', 200, (org) => org.addUser('other')],
    [
      'a change to a value that the file lacks',
      200,
      async (org) => org.ok('PATCH', `/users/${(await org.find('users', 'b')).id}`, { givenName: 'B' }),
    ],
    [
      'a group that the import takes somebody from',
      409,
      async (org) => org.addGroup('bio', [await org.find('users', 'b')]),
    ],
    ['a user who takes a new name', 409, (org) => org.addUser('other', { posix: { username: 'new' } })],
    ['a user who makes a record a problem', 409, (org) => org.addUser('other', { email: 'new@x' })],
    ['a cluster that would lose somebody', 409, (org) => addCluster(org, 'gpu')],
  ])('after %s, answers %i', async (_, status, change) => {
    const org = await organization();
    await org.import(FILE);
    const file = 'userName,groups,email\na,class,\nb,gpu,\nnew,class,new@x';
    const { id } = await org.import(file, { dryRun: 'true' });
    await change(org);
    expect((await org.upload(file, { expect: id })).status).toBe(status);
    expect(Boolean(await org.find('groups', 'class'))).toBe(status === 200);
  });

  it("ties the command's question to the plan that it showed", async () => {
    const org = await organization();
    await org.import(FILE);
    const file = (await folderWith({ file: 'userName\na' }))('file');
    const main = fileURLToPath(new URL('../../dist/src/main.js', import.meta.url));
    const asTerminal = ['--import', 'data:text/javascript,process.stdin.isTTY=true'];
    const child = spawn(
      process.execPath,
      [...asTerminal, main, 'import', '--org', org.name, file, '--deactivate-missing'],
      {
        env: { DATABASE_URL: context.database.url },
      },
    );
    const exited = once(child, 'close');
    let output = '';
    child.stdout.on('data', (text) => (output += text));
    const questions = child.stderr.iterator({ destroyOnReturn: false });
    async function asked() {
      for (let text = ''; !text.includes('[y/N]');) {
        const { value, done } = await questions.next();
        if (done) throw new Error(`The command ended without asking: ${text}`);
        text += value;
      }
    }
    try {
      await asked();
      await org.addUser('newcomer');
      child.stdin.write('y\n');
      await asked();
      await eventually(() => expect(output).toContain('deactivate user newcomer'));
      expect(await states(org)).not.toContain(false);
      child.stdin.end('y\n');
      expect((await exited)[0]).toBe(0);
      expect(await states(org)).toEqual([true, false, false, false, false, false]);
    } finally {
      child.kill();
    }
  });
});

it.each([
  ['sshKeys', () => '', 'lostKeys'],
  ['posixUsername', (name: string) => `${name}_2`, 'renamed'],
  ['shell', () => '/usr/sbin/nologin', 'lostShell'],
])('the removal guard stops an import that takes logins away through %s', async (header, cell, loss) => {
  const org = await organization();
  await org.import(roster('groups,sshKeys', (name) => `gpu,${ed25519Key(name)}`));
  await addCluster(org, 'gpu');
  await org.ok('DELETE', `/scim-tokens/${org.tokenId}`);
  await org.ok('POST', '/policies/max-removal-percent', '20');
  const impact = { consumers: [{ name: 'cluster', removed: 5, [loss]: 5 }] };
  const plan = await org.import(roster(header, cell), { dryRun: 'true' });
  expect(plan.impact).toMatchObject(impact);
  expect((await org.upload(roster(header, cell))).body).toMatchObject({
    statusCode: 409,
    report: { impact },
  });
  expect((await org.import(roster(header, cell), { confirm: 'true', expect: plan.id })).applied).toBe(true);
});

it('does no work for an upload whose client has hung up', async () => {
  const org = await organization();
  const { app } = context.server;
  const tenant: any = {
    id: (await context.database.sql(`SELECT id FROM organizations WHERE name = '${org.name}'`))[0].id,
  };
  let release!: () => void;
  const released = new Promise<void>((resolve) => (release = resolve));
  const queue = app.get(TransferQueue);
  const blocker = queue.upload(
    tenant,
    async () => Buffer.alloc(0),
    () => released,
  );
  const run = jest.spyOn(app.get(ImportService), 'run');

  const headers = { cookie: context.admin.cookie, origin: context.url, 'content-type': 'text/csv' };
  const upload = request(`${context.url}${org.path}/import`, { method: 'POST', headers, agent: false });
  upload.on('error', () => undefined).end('userName\nabandoned');
  const [received, response] = await once(app.getHttpServer(), 'request');
  await eventually(() => expect(received.readableEnded).toBe(true));
  upload.destroy();
  await once(response, 'close');
  release();
  await blocker;

  await org.import('userName\nnext');
  expect(run).toHaveBeenCalledTimes(1);
  run.mockRestore();
  expect((await org.read()).users).toMatchObject([{ userName: 'next' }]);
});
