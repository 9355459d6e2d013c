import pg from 'pg';
import { keyClient, tokenIn } from '../support/credentials.js';
import { eventually } from '../support/eventually.js';
import { Client, type Headers } from '../support/http.js';
import { ADMIN, signIn, type TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { beginUpload } from '../support/transfer.js';

const context = useServer();
let org: TestOrganization;
let user: { id: string };
let ada: Client;
beforeEach(async () => {
  org = await context.createOrganization();
  user = await org.addUser('ada', { role: 'admin' });
  ada = await org.signInAs(user);
});

const bySql = (change: string) => context.database.sql(`${change} WHERE id = $1`, [user.id]);
const LOSSES: [string, () => Promise<unknown>][] = [
  ['disabled', () => bySql('UPDATE users SET active = false')],
  ['demoted', () => bySql(`UPDATE users SET role = 'member'`)],
  ['deleted', () => bySql('DELETE FROM users')],
];

/** Holds a table, so that a request which needs it stops there. */
async function holding(table: string) {
  const client = new pg.Client(context.database.url);
  await client.connect();
  await client.query(`BEGIN; LOCK ${table} IN SHARE MODE`);
  return () => client.end();
}

const untilWaiting = (count: number) =>
  eventually(async () => {
    const waiting = await context.database.sql(
      `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`,
    );
    expect(waiting).toHaveLength(count);
  });

test('a session and a key end at the very moment of their end date', async () => {
  const key = await keyClient(ada);
  await bySql('UPDATE users SET expires_at = now()');
  expect([(await ada.get('/api/session')).status, (await key.get('/api/session')).status]).toEqual([
    401, 401,
  ]);
});

describe('a change that is under way', () => {
  const begin = (credential: Headers) =>
    beginUpload(context.server, org, credential, 'userName,active\nada,true\nmallory,true\n');
  const imported = async () => (await org.ok('GET', '/users?search=mallory')).total;

  test.each([...LOSSES, ['signed out', () => ada.ok('DELETE', '/api/session')] as (typeof LOSSES)[0]])(
    'is refused if its admin is %s before it is applied',
    async (loss, lose) => {
      const finish = await begin({ cookie: ada.cookie! });
      await lose();
      expect([await finish(), await imported()]).toEqual([loss === 'demoted' ? 403 : 401, 0]);
    },
  );

  test('is refused if its API key is revoked, and applied if not', async () => {
    const upload = async (title: string) =>
      begin({ authorization: (await keyClient(ada, title)).headers.authorization! });
    const finish = await upload('revoked');
    await ada.ok('DELETE', '/api/apikeys/revoked');
    expect([await finish(), await imported()]).toEqual([401, 0]);
    expect([await (await upload('kept'))(), await imported()]).toEqual([200, 1]);
  });

  test.each([...LOSSES, ['signed out', () => ada.ok('DELETE', '/api/session')] as (typeof LOSSES)[0]])(
    'and past its check is committed before its admin is %s',
    async (_, lose) => {
      const release = await holding('scim_tokens');
      const minted = ada.send('POST', `${org.path}/scim-tokens`, { name: 'late' });
      await untilWaiting(1);
      const lost = lose();
      await untilWaiting(2).finally(release);
      await lost;
      expect(await org.ok('GET', '/scim-tokens')).toContainEqual(expect.objectContaining({ name: 'late' }));
      expect((await minted).status).toBe(200);
    },
  );
});

test('of two admins who disable each other at once, exactly one succeeds', async () => {
  const rival = await org.addUser('bob', { role: 'admin' });
  const bob = await org.signInAs(rival);
  const disable = (client: Client, { id }: { id: string }) =>
    client.send('PATCH', `${org.path}/users/${id}`, { active: false });
  const answers = await Promise.all([disable(ada, rival), disable(bob, user)]);
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 401]);
});

test('a key that is revoked while it issues an invitation gets 401', async () => {
  const [bob, key] = [await org.addUser('bob'), await keyClient(ada, 'job')];
  const release = await holding('accounts');
  const invited = key.send('POST', `${org.path}/users/${bob.id}/invitation`);
  await untilWaiting(1);
  const revoked = ada.ok('DELETE', '/api/apikeys/job');
  await untilWaiting(2).finally(release);
  await revoked;
  expect((await invited).status).toBe(401);
});

test('a password is not set by invitation if passwords are switched off meanwhile', async () => {
  await bySql(`UPDATE users SET role = 'member'`);
  const token = tokenIn(await org.ok('POST', `/users/${user.id}/invitation`));
  const issuer = 'https://id.invalid';
  await context.database.sql(
    `INSERT INTO auth_methods (organization_id, name, display_name, issuer, client_id, client_secret, scopes,
       connection_id, allow_new_user_creation, allowed_domains)
     SELECT id, 'staff', 'Staff', $2, 'a', 'b', 'openid', gen_random_uuid(), false, '{}' FROM organizations WHERE name = $1`,
    [org.name, issuer],
  );
  const release = await holding('password_links');
  const accepted = new Client(context.url).send('POST', '/api/invitation/accept', {
    token,
    password: 'a new password',
  });
  await untilWaiting(1);
  await org.ok('POST', '/policies/disable-password-login', true).finally(release);
  expect([(await accepted).status, (await ada.get('/api/session')).status]).toEqual([403, 200]);
});

test('two password changes at once do not deadlock', async () => {
  const release = await holding('audit_events');
  const body = { currentPassword: 'a user password', newPassword: 'a new password' };
  const answers = Promise.all([1, 2].map(() => ada.send('PUT', '/api/session/password', body)));
  await untilWaiting(2).finally(release);
  expect((await answers).map(({ status }) => status).sort()).toEqual([204, 401]);
});

const inspect = async (link: { url: string }) =>
  (await new Client(context.url).send('POST', '/api/invitation/inspect', { token: tokenIn(link) })).status;

describe('an invitation is void, whoever writes,', () => {
  test.each(LOSSES)('once its issuer is %s', async (_, lose) => {
    const [bob, eve] = [await org.addUser('bob'), await org.addUser('eve')];
    const hers = await ada.ok('POST', `${org.path}/users/${bob.id}/invitation`);
    const anothers = await org.ok('POST', `/users/${eve.id}/invitation`);
    expect(await inspect(hers)).toBe(200);
    await lose();
    await bySql(`UPDATE users SET active = true, role = 'admin'`);
    expect([await inspect(hers), await inspect(anothers)]).toEqual([400, 200]);
  });

  test.each(['member', 'admin'])("once its user's role changes to %s", async (role) => {
    await bySql(`UPDATE users SET role = '${role === 'admin' ? 'member' : 'admin'}'`);
    const link = await org.ok('POST', `/users/${user.id}/invitation`);
    await bySql(`UPDATE users SET given_name = 'Ada'`);
    expect(await inspect(link)).toBe(200);
    await bySql(`UPDATE users SET role = '${role}'`);
    expect(await inspect(link)).toBe(400);
  });
});

describe('platform admins', () => {
  const PATH = '/api/platform-admins';
  async function accept(link: { url: string }) {
    const client = new Client(context.url);
    await client.ok('POST', '/api/invitation/accept', { token: tokenIn(link), password: ADMIN.password });
    return client;
  }

  test('are added by invitation, and removed with all that they hold', async () => {
    const link = await context.admin.ok('POST', PATH, { username: 'Grace' });
    const listed = async () => (await context.admin.ok('GET', PATH)).find(({ id }: any) => id === link.id);
    expect(await listed()).toEqual({
      id: link.id,
      username: 'Grace',
      invitation: 'pending',
      hasFactor: false,
      hasPasskey: false,
    });
    for (const [username, status] of [
      ['GRACE', 409],
      [' ', 400],
    ] as const) {
      expect(await context.admin.send('POST', PATH, { username })).toMatchObject({
        status,
        body: { field: 'username' },
      });
    }
    const again = await context.admin.ok('POST', `${PATH}/${link.id}/invitation`);
    expect(await inspect(link)).toBe(400);
    await accept(again);
    expect((await listed()).invitation).toBe('accepted');

    const grace = await signIn(context.url, { ...ADMIN, username: 'grace' });
    const key = await keyClient(grace);
    const issued = await grace.ok('POST', `${org.path}/users/${user.id}/invitation`);
    await context.admin.ok('DELETE', `${PATH}/${link.id}`);
    const statuses = [
      (await grace.get(org.path)).status,
      (await key.get(org.path)).status,
      await inspect(issued),
    ];
    expect(statuses).toEqual([401, 401, 400]);
    const { items } = await context.admin.ok('GET', '/api/audit?action=platform-admin&search=grace');
    expect(items.map(({ action }: any) => action)).toEqual([
      'platform-admin.delete',
      'platform-admin.create',
    ]);
  });

  test("do not include an organization's users", async () => {
    const [{ id }] = await context.database.sql('SELECT id FROM accounts WHERE user_id = $1', [user.id]);
    expect((await context.admin.send('POST', `${PATH}/${id}/invitation`)).status).toBe(404);
  });

  test('keep one who can sign in, even against two requests at once', async () => {
    await context.admin.ok('POST', PATH, { username: 'never accepts' });
    for (const whom of ['each other', 'themselves']) {
      const first = { client: context.admin, id: (await context.admin.ok('GET', '/api/session')).id };
      expect((await first.client.send('DELETE', `${PATH}/${first.id}`)).status).toBe(409);
      const link = await first.client.ok('POST', PATH, { username: whom });
      const pair = [first, { client: await accept(link), id: link.id }];

      const release = await holding('audit_events');
      const answers = Promise.all(
        pair.map(({ client, id }, index) =>
          client.send('DELETE', `${PATH}/${whom === 'themselves' ? id : pair[1 - index]!.id}`),
        ),
      );
      await untilWaiting(2).finally(release);
      const statuses = (await answers).map(({ status }) => status);
      expect([...statuses].sort()).toEqual([204, whom === 'themselves' ? 409 : 401]);
      context.admin = pair[statuses.indexOf(whom === 'themselves' ? 409 : 204)]!.client;
    }
  });
});
