import { Client } from '../support/http.js';
import { ADMIN, type TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';

const context = useServer({ LOG_LEVEL: 'silent' });
let org: TestOrganization;
beforeEach(async () => {
  org = await context.createOrganization();
});

const log = async (query = '') => (await org.ok('GET', `/audit?${query}`)).items.toReversed();

test('every change, sign-in and token event leaves one record, without secrets', async () => {
  const user = await org.addUser('ada');
  const route = `/users/${user.id}`;
  await org.ok('PATCH', route, { role: 'admin' });
  const key = await org.ok('POST', `${route}/ssh-keys`, { key: ed25519Key() });
  await org.ok('DELETE', `${route}/ssh-keys/${key.id}`);
  const group = await org.addGroup('staff', [user]);
  await org.ok('PATCH', `/groups/${group.id}`, { displayName: 'crew' });
  await org.ok('DELETE', `/groups/${group.id}/members/${user.id}`);
  await org.ok('DELETE', `/groups/${group.id}`);

  const link = (await org.ok('POST', `${route}/invitation`)).url.split('#')[1];
  const ada = new Client(context.url);
  await ada.ok('POST', '/api/invitation/accept', { token: link, password: 'first secret' });
  await ada.ok('PUT', '/api/session/password', {
    currentPassword: 'first secret',
    newPassword: 'second secret',
  });
  await ada.ok('DELETE', '/api/session');
  for (const [username, password] of [
    ['ada', 'wrong secret'],
    ['misplaced secret', ''],
    ['ada', 'second secret'],
  ]) {
    await ada.send('POST', '/api/session', { organization: org.name.toUpperCase(), username, password });
  }
  await ada.ok('DELETE', `${org.path}/scim-tokens/${org.tokenId}`);
  await ada.ok('PUT', `${org.path}/scim`, { enabled: false });
  await org.ok('DELETE', route);

  const events = await log();
  const token = expect.any(String);
  expect(events.map(({ actor, action, target }: any) => [actor.name, action, target?.name])).toEqual([
    ['platform', 'organization.create', org.name],
    ['platform', 'scim.enable', undefined],
    ['platform', 'token.create', token],
    ['platform', 'user.create', 'ada'],
    ['platform', 'user.update', 'ada'],
    ['platform', 'ssh-key.add', 'ada'],
    ['platform', 'ssh-key.remove', 'ada'],
    ['platform', 'group.create', 'staff'],
    ['platform', 'membership.add', 'staff'],
    ['platform', 'group.update', 'crew'],
    ['platform', 'membership.remove', 'crew'],
    ['platform', 'group.delete', 'crew'],
    ['platform', 'password.invite', 'ada'],
    ['ada', 'password.set', 'ada'],
    ['ada', 'password.change', 'ada'],
    ['ada', 'session.sign-out', undefined],
    ['anonymous', 'session.sign-in-failed', 'ada'],
    ['anonymous', 'session.sign-in-failed', undefined],
    ['ada', 'session.sign-in', undefined],
    ['ada', 'token.revoke', token],
    ['ada', 'scim.disable', undefined],
    ['platform', 'user.delete', 'ada'],
  ]);
  expect(events[4]).toMatchObject({
    actor: { kind: 'platform-admin', address: '127.0.0.1' },
    target: { id: user.id },
    details: { role: { from: 'member', to: 'admin' } },
  });
  expect(events[5].details.fingerprint).toBe(key.fingerprint);
  for (const secret of ['secret', '$argon2', link, org.token])
    expect(JSON.stringify(events)).not.toContain(secret);
});

test('a request that is refused, or changes nothing, leaves none', async () => {
  const sshKeys = [ed25519Key()];
  const user = await org.addUser('ada', { sshKeys });
  const group = await org.addGroup('staff', [user]);
  const before = await log();
  await org.send('POST', '/users', { userName: 'ada' });
  await org.ok('PATCH', `/users/${user.id}`, { userName: 'ada', sshKeys });
  await org.ok('PATCH', `/groups/${group.id}`, { displayName: 'staff' });
  await org.ok('PUT', `/groups/${group.id}/members/${user.id}`);
  await org.ok('PUT', '/scim', { enabled: true });
  expect(await log()).toEqual(before);
});

test('a change whose record cannot be written is not made, and the answer gives nothing away', async () => {
  await context.database.sql(`ALTER TABLE audit_events ADD CHECK (target_name <> 'unrecorded')`);
  const answer = await org.send('POST', '/users', { userName: 'unrecorded' });
  expect([answer.status, answer.text]).toEqual([500, expect.not.stringContaining('audit_events')]);
  expect((await org.ok('GET', '/users')).total).toBe(0);
});

test('the log is filtered by actor, action and text, and paged from the newest', async () => {
  const user = await org.addUser('Émile', { role: 'admin' });
  await (await org.signInAs(user)).ok('POST', `${org.path}/groups`, { displayName: 'staff' });
  const actions = async (query: string) => (await log(query)).map(({ action }: any) => action);
  for (const actor of [encodeURIComponent('éMI'), user.id]) {
    expect(await actions(`actor=${actor}`)).toEqual(['password.set', 'group.create']);
  }
  expect(await actions('action=password')).toEqual(['password.invite', 'password.set']);
  expect(await actions('action=pass')).toEqual([]);
  expect(await actions('action=password.set&actor=platform')).toEqual([]);
  expect(await actions('search=STAFF')).toEqual(['group.create']);
  expect(await actions('limit=1&offset=1')).toEqual(['password.set']);
});

test("the platform's log holds what belongs to no organization, and nothing else", async () => {
  const { items } = await context.admin.ok('GET', '/api/audit');
  expect(items).toMatchObject([
    { action: 'session.sign-in', actor: { name: ADMIN.username } },
    { action: 'platform-admin.create', actor: { name: 'settings' }, target: { name: ADMIN.username } },
  ]);
});
