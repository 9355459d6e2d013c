import type { TestOrganization } from '../support/organization.js';
import { useOrganization } from './support/organization.js';

let organization: TestOrganization;
const { context, visit } = useOrganization((created) => (organization = created));

test("a user is edited, disabled, enabled and deleted, with the server's errors at their fields", async () => {
  await organization.addUser('taken');
  const { id } = await organization.addUser('ada', { givenName: 'Ada', email: 'ada@example.org' });
  const stored = () => organization.ok('GET', `/users/${id}`);
  const tab = await visit(`/users/${id}`);
  tab.expectRefusals(400, 409);
  await tab.button('Edit').click();
  for (const [label, wrong, error, right] of [
    ['Username', 'TAKEN', 'Another user has this username.', 'lovelace'],
    ['UID', '12e3', 'Must be a whole number.', '2001'],
    ['Shell', 'zsh', 'Must be an absolute path.', '/bin/zsh'],
  ] as const) {
    await tab.fill({ [label]: wrong });
    await tab.button('Save').click();
    expect(await tab.errorAt(label)).toBe(error);
    await tab.fill({ [label]: right });
  }
  await organization.ok('PATCH', `/users/${id}`, { externalId: 'set meanwhile' });
  await tab.field('Role').selectOption('Admin');
  await tab.submit('Save', { 'Family name': 'Lovelace', Email: '' });
  await tab.isAt('Ada Lovelace');
  expect(await stored()).toMatchObject({
    userName: 'lovelace',
    role: 'admin',
    email: null,
    externalId: 'set meanwhile',
    posix: { username: 'ada', uid: 2001, shell: '/bin/zsh' },
  });

  await tab.button('Disable').click();
  await tab.submit('Disable');
  expect((await stored()).active).toBe(false);
  await tab.button('Enable').click();
  await tab.button('Disable').waitFor();
  expect((await stored()).active).toBe(true);
  await tab.button('Delete').click();
  await tab.submit('Delete');
  await tab.row('taken').waitFor();
  expect(await tab.row('').count()).toBe(1);
});

test('a group is joined, renamed, left and deleted, and the audit log tells of it', async () => {
  const ada = await organization.addUser('ada');
  const group = await organization.addGroup('Research');
  const tab = await visit(`/users/${ada.id}`);
  await tab.pick('Add to a group', 'res', 'Research');
  await tab.follow('Research');
  await tab.isAt('Research');
  await tab.button('Edit').click();
  await tab.submit('Save', { Name: 'Science' });
  await tab.button('Remove ada from Science').click();
  await tab.submit('Remove');
  expect(await organization.ok('GET', `/groups/${group.id}`)).toMatchObject({
    displayName: 'Science',
    posix: group.posix,
    memberCount: 0,
  });
  await tab.button('Delete').click();
  await tab.submit('Delete');
  await tab.sees('No groups yet');

  await tab.follow('Audit log');
  await tab.field('Action').selectOption('Group changed');
  await tab.sees('1–1 of 1');
  expect(await tab.row('Group changed').textContent()).toContain('displayName: Research → Science');
  await tab.fill({ Actor: 'someone else' });
  await tab.sees('Nothing matches.');
});

test('the server searches and pages a list, and the URL keeps the place', async () => {
  for (let number = 10; number < 40; number++) await organization.addUser(`user${number}`);
  const tab = await visit('/users');
  await tab.sees('1–25 of 30');
  await tab.button('next page').click();
  await tab.reaches(/page=2/);
  await tab.page.reload();
  await tab.row('user39').waitFor();
  expect(await tab.row('').count()).toBe(5);
  await tab.fill({ 'Search users': 'USER1' });
  await tab.sees('1–10 of 10');
  await tab.reaches(/users\?search=USER1$/);
  await tab.page.goto(`/organizations/${organization.name}/users?page=9`);
  await tab.sees('26–30 of 30');
  await tab.page.goto(`/organizations/${organization.name}/users?search=user&page=9`);
  await tab.sees('26–30 of 30');
});

test('a view shows that it is loading, then why it failed, and recovers', async () => {
  await organization.addGroup('Research');
  const tab = await visit('/users');
  tab.expectRefusals(502);
  let answer = () => {};
  const held = new Promise<void>((resolve) => (answer = resolve));
  await tab.page.route(
    '**/groups?*',
    (route) => held.then(() => route.fulfill({ status: 502, body: '<h1>Bad gateway</h1>' })),
    { times: 1 },
  );
  await tab.follow('Groups');
  await tab.isAt('Groups');
  await tab.page.getByRole('status', { name: 'Loading' }).waitFor();
  answer();
  await tab.sees('The server answered with status 502.');
  await tab.inspect('error');
  await tab.button('Try again').click();
  await tab.row('Research').waitFor();
  expect(await tab.page.getByRole('alert').count()).toBe(0);
});

test('a token is made and copied by keyboard alone, without the clipboard API, and focus returns', async () => {
  const tab = await visit('/settings/scim');
  const { page } = tab;
  const focused = (name: string) => tab.button(name).and(page.locator(':focus'));
  await tab.row('').waitFor();
  // As over plain HTTP.
  await page.evaluate(() => Object.assign(navigator.clipboard, { writeText: undefined }));
  for (let presses = 0; presses < 3; presses++) await page.keyboard.press('Tab');
  await focused('Create SCIM token').press('Enter');
  await tab.field('Name').and(page.locator(':focus')).waitFor();
  await page.keyboard.type('by keyboard\n');
  await focused('Copy Token').press('Enter');
  await tab.button('Copied Token').waitFor();
  const token = await page.evaluate(() => navigator.clipboard.readText());
  await page.keyboard.press('Tab');
  await focused('Done').press('Enter');
  await focused('Create SCIM token').waitFor();
  expect(await tab.row('by keyboard').textContent()).toContain('Never');
  expect((await organization.scim.get('/Users', {}, { authorization: `Bearer ${token}` })).status).toBe(200);
});

test('tokens that have expired, or soon will, are flagged', async () => {
  for (const [name, duration] of Object.entries({ past: 1, soon: 3, later: 90 })) {
    await organization.ok('POST', '/scim-tokens', { name, duration });
  }
  await context.database.sql(
    `UPDATE scim_tokens SET expires_at = now() - interval '1 hour' WHERE name = 'past'`,
  );
  const tab = await visit('/settings/scim');
  expect(await tab.row('past').textContent()).toContain('Expired');
  expect(await tab.row('soon').textContent()).toContain('Expires in 3 days');
  expect(await tab.row('later').textContent()).not.toContain('Expire');
});
