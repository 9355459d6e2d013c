import { eventually } from '../support/eventually.js';
import type { TestOrganization } from '../support/organization.js';
import { useOrganization } from './support/organization.js';

let organization: TestOrganization;
const { visit } = useOrganization((created) => (organization = created));

async function names(path: string) {
  const { items } = await organization.ok('GET', path);
  return items.map(({ userName }: { userName: string }) => userName).sort();
}

/** Syncs as a cluster that asks for these groups, and returns whom it admits. */
async function sync(groups: string) {
  const users = await organization.scim.walk('/Users', { groups });
  await eventually(async () =>
    expect((await organization.ok('GET', '/scim-tokens'))[0].lastSync).toBeDefined(),
  );
  return users.map(({ userName }) => userName);
}

test('a pasted row is one person, and exactly the people who were shown are added', async () => {
  const john = await organization.addUser('john');
  await organization.addUser('smith');
  const js = await organization.addUser('js', { displayName: 'John Smith', email: 'js@example.org' });
  for (const name of ['lw1', 'lw2']) await organization.addUser(name, { displayName: 'Li Wei' });
  const group = await organization.addGroup('Course', [await organization.addUser('ada')]);
  const tab = await visit(`/groups/${group.id}`);
  await tab.button('Paste a list').click();
  await tab.fill({ People: 'John\tSmith\nsmith, john\nLi Wei\nada\nJane\tSmith' });
  await tab.button('Find people').click();
  expect(await tab.row('smith, john', 'People found').textContent()).toContain('John Smith (js)');
  expect(await tab.row('ada', 'People found').textContent()).toContain('Already a member');
  expect(await tab.copy('Not found')).toBe('Jane\tSmith');
  await tab.button('Add 1 person').waitFor();
  await tab.field('Person meant by Li Wei').selectOption('Li Wei (lw2)');
  await tab.inspect('paste');
  expect(await names(`/groups/${group.id}/members`)).toEqual(['ada']);

  await organization.ok('PATCH', `/users/${js.id}`, { displayName: 'Renamed' });
  await organization.ok('PATCH', `/users/${john.id}`, { displayName: 'John Smith' });
  await tab.submit('Add 2 people');
  expect(await names(`/groups/${group.id}/members`)).toEqual(['ada', 'js', 'lw2']);
});

test('a member who is removed leaves the selection, and the dialog names who is left in it', async () => {
  const members = [await organization.addUser('ada'), await organization.addUser('bob')];
  const tab = await visit(`/groups/${(await organization.addGroup('Course', members)).id}`);
  await tab.field('Select this page').check();
  await tab.button('Remove ada from Course').click();
  await tab.submit('Remove');
  await tab.sees('1 selected');
  await tab.button('Disable').click();
  await tab.sees('This disables bob.');
  await tab.submit('Disable');
  expect(await names('/users?active=false')).toEqual(['bob']);
});

test('a double click on Restore does not restore the row that moves under the pointer', async () => {
  for (const name of ['ada', 'bob', 'eve']) {
    await organization.ok('DELETE', `/users/${(await organization.addUser(name)).id}`);
  }
  const tab = await visit('/deleted');
  const { mouse } = tab.page;
  await tab.button('Restore eve').click();
  await tab.sees('Restored eve');
  await tab.button('Restore bob').and(tab.page.locator(':hover')).waitFor();
  await mouse.down({ clickCount: 2 });
  await mouse.up({ clickCount: 2 });
  await tab.button('Restore ada').click();
  await tab.sees('Restored ada');
  expect(await names('/users')).toEqual(['ada', 'eve']);
});

test("taking another group's former name first shows who would lose their login", async () => {
  const science = await organization.addGroup('lab', [await organization.addUser('ada')]);
  await organization.ok('PATCH', `/groups/${science.id}`, {
    displayName: 'Science',
    posix: { name: 'science' },
  });
  const other = await organization.addGroup('Other', [await organization.addUser('bob')]);
  expect(await sync('lab')).toEqual(['ada']);
  const tab = await visit('/groups');
  await tab.button('Create group').click();
  await tab.fill({ Name: 'New', 'POSIX name': 'LAB' });
  await tab.button('Create', tab.dialog).click();
  await tab.sees(/removes 1 of 1 /i);
  await tab.inspect('former-name');
  await tab.button('Cancel').click();
  expect(await tab.field('Name').inputValue()).toBe('New');
  await tab.submit('Cancel');
  expect(await sync('lab')).toEqual(['ada']);

  await tab.follow(other.displayName);
  await tab.button('Edit').click();
  await tab.fill({ 'POSIX name': 'lab' });
  await tab.button('Save').click();
  await tab.sees('the name lab means the group Science');
  await tab.submit('Take the name');
  expect(await sync('lab')).toEqual(['bob']);

  await organization.ok('PATCH', `/groups/${other.id}`, { posix: { name: 'other' } });
  await tab.follow('All groups');
  await tab.button('Create group').click();
  await tab.fill({ Name: 'New', 'POSIX name': 'lab' });
  await tab.button('Create', tab.dialog).click();
  await tab.submit('Take the name');
  await tab.isAt('New');
  expect(await sync('lab')).toEqual([]);
});

test('restoring a group that takes a name back first shows who would lose their login', async () => {
  await organization.addGroup('lab', [await organization.addUser('ada')], { posix: { name: 'first' } });
  const second = await organization.addGroup('Second', [await organization.addUser('bob')], {
    posix: { name: 'lab' },
  });
  await organization.ok('DELETE', `/groups/${second.id}`);
  expect(await sync('lab')).toEqual(['ada']);
  const tab = await visit('/deleted');
  await tab.button('Restore Second').click();
  await tab.sees(/removes 1 of 1 /i);
  expect(await sync('lab')).toEqual(['ada']);
  await tab.submit('Restore');
  expect(await sync('lab')).toEqual(['bob']);
});

test('a message says what changed, or that nothing did', async () => {
  const ada = await organization.addUser('ada');
  await organization.addUser('bob', { active: false });
  const group = await organization.addGroup('Course', [ada]);
  const tab = await visit(`/groups/${group.id}`);
  await tab.pick('Add a member', 'ada', 'ada');
  await tab.sees('ada is already in Course');
  await tab.button('Edit').click();
  await tab.submit('Save');
  await tab.sees('Nothing was changed');

  await tab.follow('Users');
  await tab.isAt('Users');
  for (const message of ['1 user enabled (1 was enabled already)', 'they were enabled already']) {
    await tab.field('Select this page').check();
    await tab.button('Enable').click();
    await tab.submit('Enable');
    await tab.sees(message);
  }
  await tab.follow('ada');
  await tab.button('Edit').click();
  await tab.submit('Save', { 'Display name': '' });
  await tab.sees(/^Nothing was changed$/);
});

test('users who cannot be invited or enabled are named, and can be skipped', async () => {
  await organization.addUser('ada');
  await organization.addUser('bob', { active: false });
  await organization.addUser('eve', { expires: '2020-01-01' });
  const tab = await visit('/users');
  await tab.field('Select this page').check();
  await tab.button('Invite').click();
  await tab.sees('This skips bob, eve.');
  await tab.inspect('skip');
  await tab.button('Skip them and invite 1 user').click();
  await tab.button('Download CSV').click();
  await tab.submit('Done');
  expect(await names('/users?invitation=pending')).toEqual(['ada']);

  await tab.button('Enable').click();
  await tab.sees('This skips eve.');
  await tab.submit('Skip them and enable 2 users');
  expect(await names('/users?active=true')).toEqual(['ada', 'bob']);
});

test('History shows an end date as the last day, whether it was set by hand or by an import', async () => {
  const { id } = await organization.addUser('ada', { expires: '2096-12-24T23:00:00Z' });
  await organization.ok('PATCH', `/users/${id}`, { expires: '2097-12-24T23:00:00Z' });
  const file = Buffer.from('userName,expires\nada,2098-12-24T23:00:00Z\n');
  await organization.admin.send('POST', `${organization.path}/import`, file, {
    'content-type': 'application/octet-stream',
  });
  const tab = await visit(`/users/${id}`, { timezoneId: 'Europe/Berlin' });
  await tab.sees('end date: 24 Dec 2096 → 24 Dec 2097');
  await tab.sees('end date: 24 Dec 2097 → 24 Dec 2098');
  await tab.inspect('history');
  expect(await tab.page.getByRole('table', { name: 'History' }).textContent()).not.toMatch(/25 Dec 209/);
});

test("the form warns about another user's home and a primary group without a name, before saving", async () => {
  await organization.addUser('ada');
  const tab = await visit(`/users/${(await organization.addUser('bob')).id}`);
  await tab.button('Edit').click();
  await tab.fill({ UID: '2001', 'Home directory': '/home/ada' });
  await tab.sees('also the home directory of ada');
  await tab.sees('No group has the primary GID 70001');
  await tab.inspect('posix-warnings');
  await tab.submit('Save');
  await tab.sees('also the home directory of ada');
});
