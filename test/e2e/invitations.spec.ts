import { Housekeeping } from '../../src/platform/database/housekeeping.js';
import { tokenIn } from '../support/credentials.js';
import { Client } from '../support/http.js';
import { useServer } from '../support/server.js';

const context = useServer();

const inspect = (link: { url: string }) =>
  new Client(context.url).send('POST', '/api/invitation/inspect', { token: tokenIn(link) });

test('the list shows and filters by who has been invited, and who has accepted', async () => {
  const org = await context.createOrganization();
  const names = ['accepted', 'expired', 'none', 'pending'];
  const [accepted, expired] = await Promise.all(names.map((name) => org.addUser(name)));
  await org.signInAs(accepted);
  await org.ok('POST', '/users/bulk', { action: 'invite', users: ['expired', 'accepted'] });
  await context.database.sql(`UPDATE password_links SET expires_at = now() - interval '1 day'`);
  await context.server.app.get(Housekeeping).run();
  await org.ok('POST', '/users/bulk', { action: 'invite', users: ['pending'] });

  expect((await org.ok('GET', '/users')).items.map(({ invitation }: any) => invitation)).toEqual(names);
  for (const name of names) {
    expect((await org.ok('GET', `/users?invitation=${name}`)).items).toMatchObject([{ userName: name }]);
  }
  await org.ok('POST', `/users/${expired.id}/invitation`);
  expect((await org.ok('GET', `/users/${expired.id}`)).invitation).toBe('pending');
});

test('one call invites 10,000 people, each with a link and a record of their own, or nobody', async () => {
  const org = await context.createOrganization();
  const rows = await context.database.sql(
    `INSERT INTO users (organization_id, user_name, display_name, posix_name, uid, gid, shell, home, active)
     SELECT id, 'u' || n, 'u' || n, 'u' || n, n, n, '/bin/sh', '/', n > 1000
     FROM organizations, generate_series(1000, 11000) n WHERE name = $1 RETURNING user_name`,
    [org.name],
  );
  const [disabled, ...users] = rows.map(({ user_name }) => user_name);
  const invite = (names: string[]) => org.send('POST', '/users/bulk', { action: 'invite', users: names });
  const [earlier] = (await invite([users[0]])).body.invitations;
  expect([(await invite([users[0], disabled])).status, (await inspect(earlier)).status]).toEqual([409, 200]);

  const { invitations } = (await invite(users.reverse())).body;
  expect(new Set(invitations.map(tokenIn)).size).toBe(10_000);
  for (const link of [invitations[0], invitations[4321], invitations[9999]]) {
    expect((await inspect(link)).body.username).toBe(link.userName);
  }
  expect((await inspect(earlier)).status).toBe(400);
  expect((await org.ok('GET', '/audit?action=password.invite&limit=1')).total).toBe(10_001);
});

test('someone who has accepted stays accepted while a second invitation is open', async () => {
  const org = await context.createOrganization();
  const ada = await org.addUser('ada');
  await org.signInAs(ada);
  await org.ok('POST', `/users/${ada.id}/invitation`);
  expect((await org.ok('GET', `/users/${ada.id}`)).invitation).toBe('accepted');
  expect((await org.ok('GET', '/users?invitation=unaccepted')).items).toEqual([]);
});
