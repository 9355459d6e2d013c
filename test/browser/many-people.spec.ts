import { readFile } from 'node:fs/promises';
import { parse } from 'csv-parse/sync';
import { Client } from '../support/http.js';
import type { TestOrganization } from '../support/organization.js';
import { ed25519Key } from '../support/ssh-keys.js';
import { useOrganization } from './support/organization.js';

let organization: TestOrganization;
const { context, visit } = useOrganization((created) => (organization = created));

async function addStudents(count: number) {
  const students = [];
  for (let number = 10; number < 10 + count; number++) {
    const rest = { displayName: `Student No${number}`, email: `s${number}@example.org` };
    students.push(await organization.addUser(`student${number}`, rest));
  }
  return students;
}

async function names(path: string) {
  const { items } = await organization.ok('GET', path);
  return items.map(({ userName }: { userName: string }) => userName).sort();
}

test('30 people are pasted into a group, after a mistyped row is corrected', async () => {
  const students = await addStudents(30);
  const group = await organization.addGroup('Course');
  const list = students.map((student, index) => student[['userName', 'email', 'displayName'][index % 3]!]);
  const tab = await visit(`/groups/${group.id}`);
  await tab.button('Paste a list').click();
  await tab.fill({ People: [...list.slice(1), 'studnet10'].join('\n') });
  await tab.button('Find people').click();
  expect(await tab.copy('Not found')).toBe('studnet10');
  await tab.button('Edit the list').click();
  await tab.fill({ People: (await tab.field('People').inputValue()).replace('studnet', 'student') });
  await tab.button('Find people').click();
  await tab.submit('Add 30 people');
  await tab.sees('30 people added');
  await tab.sees('1–25 of 30');
});

test('Enter in the picker adds the person who was meant, and never one who only resembles them', async () => {
  for (const name of ['joann', 'ann', 'jobob']) await organization.addUser(name);
  await organization.addUser('zb', { displayName: 'Zoë Brontë' });
  const group = await organization.addGroup('Course');
  const tab = await visit(`/groups/${group.id}`);
  const picker = tab.field('Add a member');
  for (const [text, added] of [
    ['ann', 'ann'],
    ['bronte zo', 'zb'],
  ]) {
    await picker.pressSequentially(`${text}\n`);
    await tab.sees(`${added} added to Course`);
  }
  await tab.page.route(
    '**/users?search=bob*',
    async (route) => {
      await picker.press('Enter');
      await route.continue();
    },
    { times: 1 },
  );
  await picker.fill('bob');
  await tab.page.getByRole('option', { name: 'jobob' }).waitFor();
  await tab.inspect('picker');
  expect(await names(`/groups/${group.id}/members`)).toEqual(['ann', 'zb']);
  await picker.press('Enter');
  await tab.sees('jobob added to Course');
});

test('selected people are invited by a CSV without formulas, and the list shows who is behind', async () => {
  const ada = await organization.addUser('ada', { displayName: '=1+1;@SUM("A1")', sshKeys: [ed25519Key()] });
  const zoe = await organization.addUser('zoe', { displayName: 'Brontë, Zoë', email: 'zoe@example.org' });
  await organization.addUser('outsider');
  const group = await organization.addGroup('Course', [ada, zoe]);
  const tab = await visit(`/groups/${group.id}`);
  await tab.field('Select this page').check();
  await tab.button('Invite').click();
  await tab.button('Create links').click();
  const download = tab.page.waitForEvent('download');
  await tab.button('Download CSV').click();
  await tab.inspect('invitations');
  const rows = parse<Record<string, string>>(await readFile(await (await download).path()), {
    bom: true,
    columns: true,
  });
  expect(rows).toMatchObject([
    { userName: 'ada', displayName: `'=1+1;'@SUM("A1")`, email: '' },
    { userName: 'zoe', displayName: 'Brontë, Zoë', email: 'zoe@example.org' },
  ]);
  await tab.submit('Done');

  const token = new URL(rows[0]!.url!).hash.slice(1);
  await new Client(context.url).ok('POST', '/api/invitation/accept', { token, password: 'a long password' });
  await tab.button('Filter and sort').click();
  await tab.field('Invitation').selectOption('Not accepted');
  await tab.lists('Members', ['zoe']);
  expect(await tab.row('Brontë').textContent()).toContain('Pending');
  await tab.follow('Users');
  await tab.isAt('Users');
  expect(await tab.row('=1+1').textContent()).toContain('Accepted');
  await tab.button('Filter and sort').click();
  await tab.field('SSH keys').selectOption('No key yet');
  await tab.lists('Users', ['outsider', 'zoe']);
});

test('everyone whom a filter matches is grouped, disabled and deleted, and that is undone', async () => {
  await addStudents(30);
  await organization.addUser('teacher');
  const group = await organization.addGroup('Course');
  const tab = await visit('/users?search=student');
  async function selectAll() {
    await tab.field('Select student10').check();
    await tab.button('Select all 30').click();
    await tab.sees('30 selected');
  }
  await selectAll();
  await tab.inspect('selection');
  await tab.button('Add to group').click();
  await tab.pick('Group', 'cou', 'Course');
  await tab.submit('Add');
  await tab.button('Disable').click();
  await tab.submit('Disable');
  expect(await names('/users?active=true')).toEqual(['teacher']);

  await tab.field('Select student11').check();
  await tab.button('next page').click();
  await tab.field('Select student39').check();
  await tab.button('Enable').click();
  await tab.submit('Enable');
  expect(await names('/users?active=true')).toEqual(['student11', 'student39', 'teacher']);

  await tab.button('previous page').click();
  await selectAll();
  await tab.button('Delete').click();
  await tab.submit('Delete');
  expect(await names('/users')).toEqual(['teacher']);
  await tab.button('Undo').click();
  await tab.sees('1–25 of 30');
  expect(await names(`/groups/${group.id}/members`)).toHaveLength(30);

  await selectAll();
  await tab.fill({ 'Search users': 'teacher' });
  await tab.lists('Users', ['teacher']);
  expect(await tab.page.getByRole('group', { name: 'Selection' }).count()).toBe(0);
});

test('each way of taking people from a cluster first says whom, also under the removal guard', async () => {
  const students = await addStudents(4);
  const group = await organization.addGroup('gpu', students);
  const { token } = await organization.ok('POST', '/scim-tokens', {
    name: 'gpu-cluster',
    groups: [group.id],
  });
  await organization.scim.get('/Users', { groups: 'gpu' }, { authorization: `Bearer ${token}` });
  await organization.ok('POST', '/policies/max-removal-percent', 20);
  const tab = await visit(`/users/${students[0].id}`);
  const region = tab.page.getByRole('region').filter({ hasText: 'gpu-cluster' });
  await region.getByText('gpu', { exact: true }).waitFor();
  async function previews(button: string, count: number) {
    await tab.button(button).last().click();
    await tab.dialog.getByText(new RegExp(`removes ${count} of 4 people from gpu-cluster`, 'i')).waitFor();
    expect(await tab.dialog.textContent()).toContain('student10');
  }
  for (const button of ['Disable', 'Delete', 'Remove student10 from gpu']) {
    await previews(button, 1);
    await tab.submit('Cancel');
  }
  await tab.button('Edit').click();
  await tab.fill({ 'End date': '2020-01-01' });
  await tab.sees(/removes 1 of 4 people from gpu-cluster/i);
  await tab.submit('Cancel');

  await tab.page.getByRole('table', { name: 'Groups' }).getByRole('link').click();
  await tab.isAt('gpu');
  await previews('Delete', 4);
  await tab.submit('Cancel');
  await tab.field('Select this page').check();
  await tab.field('Select student13').uncheck();
  await previews('Remove from group', 3);
  await tab.inspect('impact');
  expect(await names(`/groups/${group.id}/members`)).toHaveLength(4);
  await tab.submit('Remove anyway');
  expect(await names(`/groups/${group.id}/members`)).toEqual(['student13']);
});

test('a change that meets the guard unforeseen is stopped, and goes ahead only when confirmed', async () => {
  await addStudents(3);
  await organization.scim.read('/Users');
  const tab = await visit('/users');
  tab.expectRefusals(409);
  await tab.field('Select this page').check();
  await tab.button('Disable').click();
  await tab.sees('Removes 3 of 3 people');
  await organization.ok('POST', '/policies/max-removal-percent', 20);
  await tab.button('Disable', tab.dialog).click();
  await tab.sees('The removal guard asks for confirmation');
  expect(await names('/users?active=true')).toHaveLength(3);
  await tab.submit('Disable anyway');
  await tab.sees('3 users disabled');
  expect(await names('/users?active=true')).toEqual([]);
});
