import { eventually } from '../support/eventually.js';
import { Client } from '../support/http.js';
import type { TestOrganization } from '../support/organization.js';
import { ed25519Key } from '../support/ssh-keys.js';
import { useOrganization } from './support/organization.js';

let organization: TestOrganization;
const { context, visit } = useOrganization((created) => (organization = created));

test("an end date is the last whole day in the admin's time zone, and the list shows and filters by it", async () => {
  const { id } = await organization.addUser('visitor');
  await organization.addUser('later', { expires: '2097-04-01T09:30:00Z' });
  await organization.addUser('staff');
  const stored = () => organization.ok('GET', `/users/${id}`);
  const tab = await visit(`/users/${id}`, { timezoneId: 'Europe/Berlin' });
  await tab.button('Edit').click();
  await tab.field('End date').pressSequentially('03');
  await tab.button('Save').click();
  await tab.field('End date').and(tab.page.locator(':focus')).waitFor();
  // The clocks go forward on that day, which has 23 hours.
  await tab.submit('Save', { 'End date': '2097-03-31' });
  expect(await stored()).toMatchObject({ active: true, expires: '2097-03-31T22:00:00.000Z' });

  await tab.follow('All users');
  await tab.isAt('Users');
  expect(await tab.row('visitor').textContent()).toContain('31 Mar 2097');
  expect(await tab.row('later').textContent()).toContain('1 Apr 2097, 11:30');
  await tab.button('Filter and sort').click();
  await tab.field('End date').selectOption('Still to come');
  await tab.lists('Users', ['later', 'visitor']);
  await tab.fill({ 'Ends by': '2097-03-31' });
  await tab.lists('Users', ['visitor']);
  await tab.inspect('end-dates');

  await tab.follow('visitor');
  await tab.button('Edit').click();
  expect(await tab.field('End date').inputValue()).toBe('2097-03-31');
  await tab.fill({ 'End date': '2020-01-01' });
  await tab.sees('disabled as soon as you save');
  await tab.submit('Save');
  expect((await stored()).active).toBe(false);
  await tab.button('Enable').click();
  await tab.submit('Enable');
  expect(await stored()).toMatchObject({ active: true, expires: null });
});

test('a deletion is undone with one click, at once or from the list, where it can also be purged', async () => {
  const ada = await organization.addUser('ada', { sshKeys: [ed25519Key()] });
  const group = await organization.addGroup('Research', [ada]);
  const tab = await visit(`/groups/${group.id}`);
  tab.expectRefusals(409);
  await tab.button('Delete').click();
  await tab.submit('Delete');
  await tab.button('Undo').click();
  await tab.lists('Groups', ['Research']);

  await organization.ok('DELETE', `/users/${ada.id}`);
  const namesake = await organization.addUser('ADA');
  await tab.follow('Deleted');
  await tab.button('Restore ada').click();
  await tab.sees(/cannot be restored/);
  await organization.ok('DELETE', `/users/${namesake.id}`);
  await tab.page.reload();
  await tab.button('Purge ADA').click();
  await tab.submit('Purge');
  await tab.inspect('deleted');
  await organization.ok('DELETE', `/groups/${group.id}`);
  await tab.page.reload();
  await tab.field('Select this page').check();
  await tab.button('Restore 2 records').click();
  await tab.sees('Nothing to restore.');
  expect((await organization.ok('GET', `/groups/${group.id}/members`)).items).toMatchObject([
    { id: ada.id, posix: ada.posix, sshKeys: ada.sshKeys },
  ]);
});

test('people are found without accents or by a key, and the URL keeps the filters and the order', async () => {
  await organization.addUser('zb', { givenName: 'Zoë', familyName: 'Brontë' });
  const ada = await organization.addUser('ada', { sshKeys: [ed25519Key()], role: 'admin' });
  await organization.addUser('zz');
  const [{ fingerprint }] = await organization.ok('GET', `/users/${ada.id}/ssh-keys`);
  const tab = await visit('/users?role=nonsense');
  await tab.lists('Users', ['ada', 'zb', 'zz']);
  await tab.fill({ 'Search users': 'bronte zoe' });
  await tab.lists('Users', ['zb']);
  await tab.fill({ 'Search users': fingerprint });
  await tab.lists('Users', ['ada']);

  await tab.button('Filter and sort').click();
  await tab.button('Reset').click();
  await tab.field('Role').selectOption('Member');
  await tab.field('Sort by').selectOption('Username, Z–A');
  await tab.reaches(/users\?role=member&sort=-userName$/);
  await tab.page.reload();
  await tab.lists('Users', ['zz', 'zb']);
  expect(await tab.field('Role').inputValue()).toBe('member');
});

test("the user's and the group's history tell who gave access, and when", async () => {
  const ada = await organization.addUser('ada');
  const group = await organization.addGroup('Research');
  await organization.addGroup('Unrelated');
  const grace = await organization.signInAs(await organization.addUser('grace', { role: 'admin' }));
  const { key } = await grace.ok('POST', '/api/apikeys', { title: 'nightly' });
  const script = new Client(context.url, { authorization: `Bearer ${key}` });
  await script.ok('PATCH', `${organization.path}/groups/${group.id}/members`, { add: ['ada'] });
  await organization.ok('PATCH', `/users/${ada.id}`, { active: false });
  for (const [path, ...changes] of [
    [`/users/${ada.id}`, 'User disabled', 'Added ada to Research', 'User created'],
    [`/groups/${group.id}`, 'Added ada to Research', 'Group created'],
  ]) {
    const tab = await visit(path!);
    await tab.lists('History', changes);
    const row = tab.row('Added ada', 'History');
    expect(await row.textContent()).toMatch(/grace.*API key nightly/);
    expect(await row.locator('time').getAttribute('datetime')).toMatch(/^\d{4}-/);
    await tab.inspect(`history-${path!.split('/')[1]}`);
  }
});

test('a renamed group lists its former name, and dropping that first shows who would lose a cluster', async () => {
  const group = await organization.addGroup('Research', [await organization.addUser('ada')], {
    posix: { name: 'lab' },
  });
  const admitted = async () => (await organization.scim.read('/Users', { groups: 'lab' })).totalResults;
  const tab = await visit(`/groups/${group.id}`);
  await tab.button('Edit').click();
  await tab.submit('Save', { 'POSIX name': 'science' });
  await tab.lists('Former names', ['lab']);
  expect(await admitted()).toBe(1);
  await eventually(async () =>
    expect((await organization.ok('GET', '/scim-tokens'))[0].lastSync).toBeDefined(),
  );
  await tab.button('Drop lab').click();
  await tab.sees(/removes 1 of 1 /i);
  await tab.submit('Drop');
  expect(await admitted()).toBe(0);
});

test('a UID that does not fit a signed number is taken, with a warning', async () => {
  const tab = await visit('/users');
  await tab.button('Create user').click();
  await tab.fill({ Username: 'ada', UID: '2147483647' });
  expect(await tab.dialog.getByRole('status').count()).toBe(0);
  await tab.fill({ UID: '2147483648' });
  await tab.sees('as a negative number');
  await tab.submit('Create');
  await tab.isAt('ada');
  await tab.page.getByRole('region', { name: 'POSIX identity' }).getByRole('status').waitFor();
});

test('an organization is renamed, given an id range, and deleted once its name is typed', async () => {
  await organization.ok('DELETE', `/scim-tokens/${organization.tokenId}`);
  const { token } = await organization.ok('POST', '/scim-tokens', { name: 'gpu-cluster' });
  const sync = () => organization.scim.get('/Users', {}, { authorization: `Bearer ${token}` });
  await sync();
  const tab = await visit('/settings');
  tab.expectRefusals(400);
  await tab.button('Rename').click();
  await tab.submit('Save', { 'Display name': 'Trial' });
  await tab.page.getByRole('navigation', { name: 'Main' }).getByText('Trial').waitFor();
  await tab.button('Change ranges').click();
  await tab.fill({ Ranges: '5-10' });
  await tab.button('Save').click();
  expect(await tab.errorAt('Ranges')).toContain('1000');
  await tab.fill({ Ranges: '90000-100000' });
  await tab.sees('rootless containers');
  await tab.submit('Save', { Ranges: '20000-20000\n30000 – 39999' });
  const [first, second] = [await organization.addUser('ada'), await organization.addUser('bob')];
  expect([first.posix.uid, second.posix.uid]).toEqual([20000, 30000]);

  const confirmation = `Type ${organization.name} to confirm`;
  await tab.button('Delete organization').click();
  await tab.dialog.getByText('gpu-cluster').waitFor();
  await tab.fill({ [confirmation]: 'Trial' });
  await tab.button('Delete', tab.dialog).click();
  expect(await tab.errorAt(confirmation)).toBe('This is not its short name.');
  await tab.inspect('delete-organization');
  expect((await sync()).status).toBe(200);
  await tab.submit('Delete', { [confirmation]: organization.name });
  await tab.isAt('Organizations');
  expect((await sync()).status).toBe(401);
});
