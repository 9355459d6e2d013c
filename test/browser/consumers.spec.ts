import { createCluster, type TestCluster } from '../support/consumers.js';
import { ScimClient } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { useBrowser } from './support/browser.js';

const context = useServer();
const open = useBrowser();
let c: TestCluster;
beforeEach(async () => {
  c = await createCluster(context);
});

const visit = (path: string) =>
  open(`${context.url}/organizations/${c.org.name}/${path}`, { as: context.admin });
const PHONE = { width: 375, height: 700 };

test("the SCIM page limits a token to groups, and shows each token's health", async () => {
  const { sql } = context.database;
  const [silent, expired] = [
    await c.addToken('silent', { duration: 5 }),
    await c.addToken('expired', { duration: 5 }),
  ];
  const at = Date.now() - 3 * 86_400_000;
  const sync = { users: 1200, address: '192.0.2.7', version: '', at, roundAt: at, pauses: [] };
  await sql('UPDATE scim_tokens SET syncs = $2 WHERE id = $1', [silent.id, JSON.stringify([sync])]);
  await sql('UPDATE scim_tokens SET expires_at = now() WHERE id = $1', [expired.id]);
  await expired.scim.get('/Users');
  await c.org.addGroup('Lab', c.users.slice(0, 2));
  await c.org.ok('POST', '/policies/max-scim-token-ttl', 30);

  const tab = await visit('settings/scim');
  await tab.sees('Exceeds the 30-day policy');
  const textOf = (name: string) => tab.row(name).textContent();
  expect(await textOf('gpu-cluster')).toMatch(
    /Exceeds.*Changes waiting10 users in gpu, .*, from 127\.0\.0\.1/,
  );
  expect(await textOf('silent')).toMatch(/Expires in 5 daysOverdue1,200 users, .*, from 192\.0\.2\.7/);
  expect(await textOf('expired')).toMatch(/ExpiredFailing.*Error 401.*expired/);

  await c.sync();
  await tab.button('Create SCIM token').click();
  expect(await tab.field('Expiration').inputValue()).toBe('30');
  await tab.pick('Limit to groups', 'la', 'Lab');
  await tab.fill({ Name: 'lab-nodes' });
  await tab.inspect('token-limit');
  await tab.button('Create').click();
  const token = await tab.copy('Token');
  await tab.submit('Done');
  expect(await new ScimClient(context.url, c.org.name, token).walk('/Users')).toHaveLength(2);
  expect(await textOf('lab-nodes')).toContain('Sees only Lab');
  expect(await textOf('gpu-cluster')).toContain('Up to date');
  await tab.inspect('token-health');
  await tab.page.setViewportSize(PHONE);
  await tab.inspect('token-health-phone');
});

test('an open page notices that a cluster asks for a group that does not exist', async () => {
  const tab = await visit('settings/scim');
  await tab.sees('Up to date');
  await c.cluster.scim.walk('/Users', { groups: 'gup' });
  await tab.sees('It asks for a group that does not exist: gup.');
  expect(await tab.row('gpu-cluster').textContent()).toMatch(/Needs attention.*got no users/);
  await tab.inspect('token-warning');
});

test('the policies page turns rules on and off, and says why it cannot', async () => {
  const tab = await visit('settings/policies');
  tab.expectRefusals(400, 409);
  const press = (button: string, title: string) =>
    tab.button(button, tab.page.getByRole('region', { name: title })).click();
  await press('Turn on', 'Removal guard');
  expect(await tab.field('Largest share').inputValue()).toBe('20');
  await tab.submit('Save');
  await press('Change', 'Removal guard');
  await tab.fill({ 'Largest share': '120' });
  await tab.button('Save').click();
  expect(await tab.errorAt('Largest share')).toContain('from 0 to 100');
  await tab.inspect('policy-form');
  await tab.submit('Save', { 'Largest share': '0' });
  await tab.sees('On: 0%');
  for (const title of ['SCIM token lifetime', 'API key lifetime', 'Require a second factor']) {
    await press('Turn on', title);
    await tab.submit('Save');
  }
  await press('Turn off', 'API key lifetime');
  await tab.submit('Turn off');
  await press('Turn on', 'Single sign-on only');
  await tab.button('Save').click();
  await tab.dialog.getByRole('alert').waitFor();
  await tab.submit('Cancel');
  const set = Object.values<any>(await c.org.ok('GET', '/policies')).map(
    ({ name, value }) => `${name} ${value}`,
  );
  expect(set.sort()).toEqual(['enforce-mfa true', 'max-removal-percent 0', 'max-scim-token-ttl 365']);
  await tab.inspect('policies');
  await tab.page.setViewportSize(PHONE);
  await tab.inspect('policies-phone');
});

test("a user's page names their clusters, and a removal shows its impact first", async () => {
  await c.org.ok('POST', '/policies/max-removal-percent', 20);
  const tab = await visit(`users/${c.users[0].id}`);
  expect(await tab.row('gpu-cluster').textContent()).toBe('gpu-clusterGPU users');
  await tab.button('Disable').click();
  await tab.sees('Removes 1 of 10 people from gpu-cluster');
  await tab.submit('Disable');
  await tab.sees('No cluster admits a disabled user.');

  await tab.page.goto(`/organizations/${c.org.name}/groups/${c.gpu.id}`);
  await tab.button('Delete').click();
  await tab.sees('Removes 9 of 9 people from gpu-cluster');
  await tab.sees('user10, user2, user3');
  await tab.inspect('impact');
  expect(await c.sync()).toHaveLength(9);
  await tab.submit('Delete anyway');
  expect(await c.sync()).toHaveLength(0);
});

test('a form that meets the guard asks, and keeps what was typed', async () => {
  await c.org.ok('POST', '/policies/max-removal-percent', 20);
  await c.org.ok('PATCH', `/groups/${c.gpu.id}`, { posix: { name: 'accelerated' } });
  const tab = await visit('groups');
  tab.expectRefusals(409);
  const question = tab.page.getByRole('dialog', { name: 'Remove this many people?' });
  // As if the other group got its former name just after the form had checked for one.
  await tab.page.route(/named=/, (route) => route.fulfill({ json: { items: [] } }));
  await tab.button('Create group').click();
  await tab.fill({ Name: 'Newcomers', 'POSIX name': 'gpu' });
  await tab.button('Create').click();
  await tab.sees('Removes 10 of 10 people from gpu-cluster');
  // The button underneath spins for as long as the question is open.
  await tab.page.evaluate(() => document.getAnimations().forEach((animation) => animation.cancel()));
  await tab.inspect('guard');
  await tab.page.keyboard.press('Escape');
  await tab.sees('Nothing was changed');
  expect([await tab.field('Name').inputValue(), (await c.sync()).length]).toEqual(['Newcomers', 10]);
  await tab.button('Create').click();
  await tab.button('Go ahead', question).click();
  await tab.isAt('Newcomers');
  expect(await c.sync()).toHaveLength(0);
});
