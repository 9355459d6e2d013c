import { randomUUID } from 'node:crypto';
import { addMachineGroup } from '../support/enrolled-machines.js';
import { useMailServer } from '../support/mail.js';
import type { TestOrganization } from '../support/organization.js';
import { ed25519Key } from '../support/ssh-keys.js';

const context = useMailServer();
let org: TestOrganization;
beforeEach(async () => {
  org = await context.createOrganization();
});

const addPerson = (name: string, rest: object = {}) =>
  org.addUser(name, { email: `${name}-${randomUUID()}@example.org`, ...rest });
const inDays = (days: number) => new Date(Date.now() + days * 86_400_000).toISOString();
/** The listed lines of each new mail to this user, without their times. */
const listsOf = async ({ email }: { email: string }) =>
  (await context.take(email)).map(({ text }) =>
    [...text.matchAll(/^- (.*?)(,? (ends at|last heard|\(locked).*|: SHA256.*)?$/gm)].map(([, line]) => line),
  );
/** Changes rows without the triggers, which would keep a creation time as it is. */
const backdate = (sql: string) =>
  context.database.sql(`BEGIN; SET LOCAL session_replication_role = replica; ${sql}; COMMIT`);

describe('the owner of an account', () => {
  it('gets one notice for each change to their keys or password, and none for a preview or a refusal', async () => {
    const ada = await addPerson('ada', { sshKeys: [ed25519Key()] });
    await org.ok('PATCH', `/users/${ada.id}?preview=true`, { sshKeys: [] });
    expect((await org.send('PATCH', `/users/${ada.id}`, { sshKeys: ['no key'] })).status).toBe(400);
    expect(await listsOf(ada)).toEqual([]);
    await org.ok('PATCH', `/users/${ada.id}`, { sshKeys: [ed25519Key(), ed25519Key()] });
    expect(await listsOf(ada)).toEqual([
      ['An SSH key was removed', 'An SSH key was added', 'An SSH key was added'],
    ]);
    const client = await org.signInAs(ada);
    await client.ok('PUT', '/api/session/password', {
      currentPassword: 'a user password',
      newPassword: 'another one',
    });
    expect((await listsOf(ada)).flat().sort()).toEqual([
      'A password was set through an invitation',
      'Your password was changed',
    ]);
  });

  it('hears of keys that an import changes, but not of their first ones', async () => {
    const [ada, bob] = [{ email: 'ada@import.example' }, { email: 'bob@import.example' }];
    const load = async (adaKey: string, bobKey: string, query = '') => {
      const file = Buffer.from(
        `userName,email,sshKeys\nada,${ada.email},${adaKey}\nbob,${bob.email},${bobKey}\n`,
      );
      const headers = { 'content-type': 'application/octet-stream' };
      expect(
        (await context.admin.send('POST', `${org.path}/import?confirm=true${query}`, file, headers)).status,
      ).toBe(200);
    };
    const [first, second, third] = [ed25519Key(), ed25519Key(), ed25519Key()];
    await load(first, '');
    await load(second, third, '&dryRun=true');
    await load(second, third);
    await load(second, third);
    expect([await listsOf(ada), await listsOf(bob)]).toEqual([
      [['Your SSH keys were changed by an import']],
      [],
    ]);
  });
});

it('reminds once of each end, again if it is moved, and not of a short grant', async () => {
  const admin = await addPerson('boss', { role: 'admin' });
  const ada = await addPerson('ada', { expires: inDays(3) });
  const later = await addPerson('later', { expires: inDays(20) });
  const group = await org.addGroup('lab');
  await org.ok('PUT', `/groups/${group.id}/members/${ada.id}`, { expires: inDays(2) });
  await (await org.signInAs(ada)).ok('POST', '/api/apikeys', { title: 'script', duration: 4 });
  await org.ok('POST', '/scim-tokens', { name: 'cluster', duration: 7 });
  const machines = await addMachineGroup(org, [], { name: 'nodes' });
  await org.ok('POST', `${machines.path}/enrolment-tokens`, { name: 'image', duration: 5 });
  await context.take(ada.email);
  await context.scan();
  expect([await listsOf(ada), await listsOf(admin)]).toEqual([[], []]);

  const updates = ['users', 'api_keys', 'scim_tokens', 'enrolment_tokens'].map(
    (table) => `UPDATE ${table} SET created_at = created_at - interval '30 days'`,
  );
  await backdate(`${updates.join(';')}; UPDATE audit_events SET at = at - interval '30 days'`);
  await Promise.all([context.scan(), context.scan()]);
  await context.scan();
  expect((await listsOf(ada)).flat()).toEqual([
    'Your membership of lab',
    'Your account ada',
    'Your API key script',
  ]);
  expect((await listsOf(admin)).flat()).toEqual([
    'The enrolment token image of nodes',
    'The SCIM token cluster',
  ]);
  expect(await listsOf(later)).toEqual([]);

  await org.ok('PATCH', `/users/${ada.id}`, { expires: inDays(5) });
  await context.scan();
  expect(await listsOf(ada)).toEqual([['Your account ada']]);
});

describe('the admins', () => {
  const serverHasRunForLong = () =>
    context.database.sql(
      `UPDATE reminder_scans SET scanned_at = now(), running_since = now() - interval '1 hour'`,
    );
  const silence = (hostname: string, minutes: number) =>
    context.database.sql(
      `UPDATE machines SET last_seen_at = now() - $2 * interval '1 minute' WHERE hostname = $1`,
      [hostname, minutes],
    );

  it("get one mail for machines that go silent together, and none for the server's own downtime", async () => {
    const [admin, member] = [await addPerson('boss', { role: 'admin' }), await addPerson('ada')];
    const machines = await addMachineGroup(org, [], { name: 'nodes' });
    for (const name of ['n1', 'n2', 'n3']) await machines.enrol(name);
    await serverHasRunForLong();
    await context.database.sql(`UPDATE reminder_scans SET scanned_at = now() - interval '10 minutes'`);
    await silence('n1', 6);
    await silence('n2', 4);
    await context.scan();
    await context.scan();
    expect(await listsOf(admin)).toEqual([]);

    await serverHasRunForLong();
    await context.scan();
    await context.scan();
    expect([await listsOf(admin), await listsOf(member)]).toEqual([[['n1 in nodes', 'n2 in nodes']], []]);
    await silence('n3', 6);
    await context.scan();
    expect(await listsOf(admin)).toEqual([['n3 in nodes']]);
  });

  it('get one mail for a lock-out that stays unconfirmed', async () => {
    const [admin, ada] = [await addPerson('boss', { role: 'admin' }), await addPerson('ada')];
    const machines = await addMachineGroup(org, []);
    const confirming = await machines.enrol('m1');
    for (const name of ['m2', 'm3']) await machines.enrol(name);
    await org.ok('POST', `/users/${ada.id}/lock-out`);
    await confirming.sync();
    await serverHasRunForLong();
    await context.scan();
    expect(await listsOf(admin)).toEqual([]);
    await backdate(`UPDATE machines SET enrolled_at = now() - interval '1 day';
      UPDATE lock_outs SET locked_at = now() - interval '6 minutes'`);
    await context.scan();
    await context.scan();
    expect(await listsOf(admin)).toEqual([['ada on m2, m3']]);
  });
});
