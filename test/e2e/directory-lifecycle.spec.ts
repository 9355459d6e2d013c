import { Housekeeping } from '../../src/platform/database/housekeeping.js';
import { EndDates } from '../../src/users/end-dates.js';
import { keyClient, tokenIn } from '../support/credentials.js';
import { everythingStored } from '../support/database.js';
import { idsOf, namesOf } from '../support/directory.js';
import { Client } from '../support/http.js';
import { GROUP_URN, ScimClient, type TestOrganization, USER_URN } from '../support/organization.js';
import { startInstance, useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';

const context = useServer();
let org: TestOrganization;
beforeEach(async () => {
  org = await context.createOrganization();
});

describe('an end date', () => {
  const [PAST, FUTURE] = ['2001-03-31T23:00:00.000Z', '2101-03-31T23:00:00.000Z'];
  /** As if time had gone by: a write that the trigger saw would disable them itself. */
  const letPass = (...users: { id: string }[]) =>
    context.database.sql(
      `ALTER TABLE users DISABLE TRIGGER after_end_date;
       UPDATE users SET expires_at = '${PAST}' WHERE id = ANY ('{${idsOf(users).join()}}');
       ALTER TABLE users ENABLE TRIGGER after_end_date`,
    );

  test('is a time with its zone, a date, or null', async () => {
    const route = `/users/${(await org.addUser('ada')).id}`;
    for (const [given, expires] of [
      ['2101-04-01T01:00+02:00', FUTURE],
      ['2101-04-01', '2101-04-01T00:00:00.000Z'],
      [null, null],
    ]) {
      expect(await org.ok('PATCH', route, { expires: given })).toMatchObject({ expires, active: true });
    }
    for (const expires of [
      'tomorrow',
      '2101-02-30',
      '2101-13-01',
      '2101-03-31T23:00',
      '0000-01-01',
      '2101',
      5,
    ]) {
      expect(await org.send('PATCH', route, { expires })).toMatchObject({
        status: 400,
        body: { field: 'expires' },
      });
    }
  });

  test('that comes disables the user once, ends their session, and passes the removal guard', async () => {
    const [ada, bob] = [await org.addUser('ada'), await org.addUser('bob')];
    const group = await org.addGroup('lab', [ada, bob, await org.addUser('eve', { expires: FUTURE })]);
    await org.ok('POST', '/scim-tokens', { name: 'cluster', groups: [group.id] });
    await org.ok('POST', '/policies/max-removal-percent', '20');
    const session = await org.signInAs(ada);
    const active = async () => namesOf(await org.scim.walk('/Users', { filter: 'active eq true' }));
    await letPass(ada, bob);
    await context.server.app.get(EndDates).run();
    await context.server.app.get(EndDates).run();
    expect([await active(), (await session.get('/api/session')).status]).toEqual([['eve'], 401]);
    expect((await org.ok('GET', `/users/${bob.id}/history?search=expire`)).items).toMatchObject([
      { action: 'user.expire', actor: { name: 'end date' }, details: { expires: PAST } },
    ]);
  });

  test("that came while no server ran holds in a server's first answer", async () => {
    const ada = await org.addUser('ada');
    await letPass(ada);
    const other = await startInstance(context.database.url);
    try {
      expect((await new ScimClient(other.url, org.name, org.token).read(`/Users/${ada.id}`)).active).toBe(
        false,
      );
    } finally {
      await other.close();
    }
  });

  test('that has passed disables at once, and must move before anything enables the user', async () => {
    expect((await org.addUser('bob', { expires: PAST })).active).toBe(false);
    const { id } = await org.addUser('ada');
    const patch = (body: object) => org.send('PATCH', `/users/${id}`, body);
    expect((await patch({ active: true, expires: PAST })).body.active).toBe(false);
    expect(await patch({ active: true })).toMatchObject({ status: 409, body: { field: 'expires' } });
    expect((await org.send('POST', '/users/bulk', { action: 'enable', users: [id] })).status).toBe(409);
    await context.database.sql('UPDATE users SET active = true WHERE id = $1', [id]);
    expect((await patch({ expires: FUTURE })).body.active).toBe(false);
    expect((await patch({ active: true })).body.active).toBe(true);
  });
});

describe('a deleted user or group', () => {
  const restore = ({ id }: { id: string }) => org.send('POST', `/deleted/${id}/restore`);
  const remove = (kind: string, { id }: { id: string }) => org.ok('DELETE', `/${kind}/${id}`);
  const served = async () => {
    const users = await org.scim.walk('/Users', { attributes: USER_URN });
    const groups = await org.scim.walk('/Groups', { attributes: GROUP_URN });
    return [...users, ...groups].map(({ meta, ...rest }) => ({ ...rest, created: meta.created }));
  };

  test.each([
    ['ada lab', 'ada lab'],
    ['ada lab', 'lab ada'],
    ['lab ada', 'ada lab'],
    ['lab ada', 'lab ada'],
  ])('is served nowhere, and comes back whole (deleting %s, restoring %s)', async (deleting, restoring) => {
    const sshKeys = [`from="192.0.2.1" ${ed25519Key('first')}`, ed25519Key('second')];
    const ada = await org.addUser('ada', { givenName: 'Adà', externalId: '7', sshKeys, posix: { gid: 100 } });
    const bob = await org.addUser('bob');
    const entries: any = { ada, lab: await org.addGroup('lab', [ada, bob]) };
    await org.addGroup('all', [ada, bob]);
    const before = await served();
    for (const name of deleting.split(' ')) await remove(name === 'ada' ? 'users' : 'groups', entries[name]);
    expect(JSON.stringify(await served())).not.toMatch(`${ada.id}|${entries.lab.id}`);
    expect(namesOf(await served())).toEqual(['bob', 'all']);
    for (const name of restoring.split(' ')) expect((await restore(entries[name])).status).toBe(200);
    expect(await served()).toEqual(before);
    expect([(await org.ok('GET', '/deleted')).total, (await restore(ada)).status]).toEqual([0, 404]);
  });

  test('is listed, to its own organization only', async () => {
    const ada = await org.addUser('ada', { displayName: 'Zoë' });
    await remove('users', ada);
    await remove('groups', await org.addGroup('lab'));
    const { items } = await org.ok('GET', '/deleted?search=zoe');
    expect(items).toMatchObject([
      { id: ada.id, kind: 'user', name: 'ada', posixId: 70000, deletedBy: 'platform' },
    ]);
    expect(Date.parse(items[0].restorableUntil) - Date.parse(items[0].deleted)).toBe(30 * 86_400_000);
    expect((await org.ok('GET', '/deleted?kind=group')).items).toMatchObject([{ name: 'lab' }]);
    const other = await context.createOrganization();
    expect((await other.ok('GET', '/deleted')).total).toBe(0);
    expect((await other.send('POST', `/deleted/${ada.id}/restore`)).status).toBe(404);
    expect((await other.send('DELETE', `/deleted/${ada.id}`)).status).toBe(404);
  });

  test.each([
    ['users', 'userName', { userName: 'ADA' }],
    ['users', 'posix.username', { userName: 'rival', posix: { username: 'Ada' } }],
    ['users', 'posix.uid', { userName: 'rival', posix: { uid: 70000 } }],
    ['groups', 'displayName', { displayName: 'ADA' }],
    ['groups', 'posix.name', { displayName: 'rival', posix: { name: 'Ada' } }],
    ['groups', 'posix.gid', { displayName: 'rival', posix: { gid: 70000 } }],
  ])('among %s blocks no reuse of its %s, and then cannot come back', async (kind, field, body) => {
    const entry = await (kind === 'users' ? org.addUser('ada') : org.addGroup('ada'));
    await remove(kind, entry);
    const rival = await org.ok('POST', `/${kind}`, body);
    expect(await restore(entry)).toMatchObject({ status: 409, body: { field } });
    await remove(kind, rival);
    expect((await org.send('POST', '/deleted/restore', { ids: [entry.id, rival.id] })).status).toBe(409);
    expect((await org.ok('GET', `/${kind}`)).total).toBe(0);
    expect((await restore(entry)).status).toBe(200);
  });

  test('comes back with its password, but without its sessions, API keys or open invitation', async () => {
    const ada = await org.addUser('ada', { role: 'admin' });
    const session = await org.signInAs(ada, 'the password');
    const key = await keyClient(session);
    const link = { token: tokenIn(await org.ok('POST', `/users/${ada.id}/invitation`)) };
    await remove('users', ada);
    await restore(ada);
    const visitor = new Client(context.url);
    const answers = await Promise.all([
      session.get(org.path),
      key.get(org.path),
      visitor.send('POST', '/api/session', {
        organization: org.name,
        username: 'ada',
        password: 'the password',
      }),
      visitor.send('POST', '/api/invitation/inspect', link),
    ]);
    expect(answers.map(({ status }) => status)).toEqual([401, 401, 200, 400]);
    expect(await org.ok('GET', `/users/${ada.id}`)).toMatchObject({ role: 'admin', invitation: 'accepted' });
  });

  test('is purged by an admin or after 30 days, and its ids stay retired', async () => {
    const users = [];
    for (const name of ['now', 'old', 'recent'])
      users.push(await org.addUser(name, { email: `${name}@purged.example` }));
    const [now, old, recent] = users;
    const group = await org.addGroup('lab', users);
    await org.ok('POST', '/users/bulk', { action: 'delete', users: idsOf(users) });
    const age = 'UPDATE deleted_entries SET deleted_at = now() - $2::interval WHERE id = $1';
    await context.database.sql(age, [old.id, '721 hours']);
    await context.database.sql(age, [recent.id, '719 hours']);
    await org.ok('DELETE', `/deleted/${now.id}`);
    expect([(await restore(now)).status, (await restore(old)).status]).toEqual([404, 404]);
    await context.server.app.get(Housekeeping).run();
    expect((await everythingStored(context.database.url)).match(/\w+(?=@purged.example"",)/g)).toEqual([
      'recent',
    ]);
    const waiting = 'SELECT FROM deleted_memberships m JOIN groups g ON g.seq = m.group_seq WHERE g.id = $1';
    expect(await context.database.sql(waiting, [group.id])).toHaveLength(1);
    expect((await org.addUser('next')).posix.uid).toBe(70004);
  });
});

describe('an organization', () => {
  test('has a display name that can be corrected', async () => {
    expect(await org.ok('PATCH', '', { displayName: 'The Lab' })).toMatchObject({
      name: org.name,
      displayName: 'The Lab',
    });
    await org.ok('PATCH', '', {});
    expect((await org.send('PATCH', '', { displayName: 'a\nb' })).status).toBe(400);
    expect((await org.ok('GET', '/audit?action=organization.update')).items).toMatchObject([
      { details: { displayName: { from: org.name, to: 'The Lab' } } },
    ]);
  });

  test('is deleted whole by a platform admin who repeats its name, and its tokens get 401', async () => {
    const other = await context.createOrganization();
    await other.addUser('stays');
    const users = [];
    for (const name of ['ada', 'bob', 'eve']) {
      users.push(
        await org.addUser(name, { role: 'admin', email: 'trial@trial.example', sshKeys: [ed25519Key()] }),
      );
    }
    const group = await org.addGroup('lab', users, { posix: { gid: 5000 } });
    await org.ok('DELETE', `/users/${users[2].id}`);
    await org.ok('POST', '/scim-tokens', { name: 'cluster', groups: [group.id] });
    await org.ok('POST', '/policies/max-removal-percent', '20');
    await org.scim.walk('/Users');
    const session = await org.signInAs(users[0]);

    expect((await session.send('DELETE', `${org.path}?name=${org.name}`)).status).toBe(403);
    for (const query of ['', `?name=${other.name}`])
      expect((await org.send('DELETE', query)).status).toBe(400);
    await org.ok('DELETE', `?name=${org.name}`);
    expect([(await org.scim.get('/Users')).status, (await session.get('/api/session')).status]).toEqual([
      401, 401,
    ]);
    expect(await everythingStored(context.database.url)).not.toMatch(
      `trial.example|${users[0].id}|${group.id}`,
    );
    expect((await context.admin.ok('GET', '/api/audit?action=organization')).items).toMatchObject([
      { action: 'organization.delete', target: { name: org.name } },
    ]);
    await context.createOrganization(org.name);
    expect([(await org.scim.get('/Users')).status, namesOf(await other.scim.walk('/Users'))]).toEqual([
      401,
      ['stays'],
    ]);
  });
});
