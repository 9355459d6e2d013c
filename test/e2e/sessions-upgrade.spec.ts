import { hashToken } from '../../src/platform/access/secret-token.js';
import { useDisposables } from '../support/disposables.js';
import { asFirstRelease } from '../support/first-release.js';
import { Client } from '../support/http.js';
import { startInstance } from '../support/server.js';

/** As release 0.1.0 signs the session id below with the secret below. */
const COOKIE =
  'rollcall_session=s%3AZk3vQ0c1yR8mT5uW2xA7bD9eF4gH6jLn.f%2BB76t4Qu2s%2FCTTjU4OCbFzcwjvJUNqDgX2%2B6j%2BZO6I';

const STORED = `
INSERT INTO secrets VALUES ('session', 'a-secret-of-release-0.1.0');
INSERT INTO organizations (id, name, display_name) VALUES (1, 'lab', 'Lab');
INSERT INTO users (organization_id, user_name, display_name, role, posix_name, uid, gid, shell, home)
VALUES (1, 'ada', 'Ada', 'admin', 'ada', 1001, 1001, '/bin/sh', '/a'), (1, 'bob', 'Bob', 'member', 'bob', 1002, 1002, '/bin/sh', '/b');
INSERT INTO accounts (user_id) SELECT id FROM users;
CREATE TEMPORARY VIEW people AS SELECT a.id, user_id, user_name FROM accounts a JOIN users u ON u.id = user_id;
INSERT INTO sessions SELECT 'Zk3vQ0c1yR8mT5uW2xA7bD9eF4gH6jLn', json_build_object('accountId', id, 'sessionEpoch', 0),
  now() + interval '1 hour' FROM people WHERE user_name = 'ada';
INSERT INTO password_links SELECT '${hashToken('a link')}', id, now() + interval '1 hour' FROM people WHERE user_name = 'bob';
INSERT INTO audit_events (organization_id, actor_kind, actor_id, actor_name, action, target_id, details)
SELECT 1, 'user', a.user_id, 'ada', 'password.invite', b.user_id, '{}'
FROM people a, people b WHERE a.user_name = 'ada' AND b.user_name = 'bob';
`;

const make = useDisposables(afterAll);

test('a session and an invitation of release 0.1.0 still work, and the link is tied to its issuer', async () => {
  const database = await make.database();
  await asFirstRelease(database.url, STORED);
  const server = make.keep(await startInstance(database.url), ({ close }) => close());
  const ada = new Client(server.url, { cookie: COOKIE });
  const inspect = async () => (await ada.send('POST', '/api/invitation/inspect', { token: 'a link' })).status;
  expect([(await ada.get('/api/session')).body.username, await inspect()]).toEqual(['ada', 200]);
  await database.sql(`UPDATE users SET role = 'member'`);
  expect(await inspect()).toBe(400);
});
