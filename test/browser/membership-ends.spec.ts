import type { TestOrganization } from '../support/organization.js';
import { useOrganization } from './support/organization.js';

let organization: TestOrganization;
const { visit } = useOrganization((created) => (organization = created));

const HOUR_MS = 3_600_000;

async function memberships({ id }: { id: string }) {
  const { items } = await organization.ok('GET', `/groups/${id}/members`);
  return Object.fromEntries(items.map(({ userName, membership }: any) => [userName, membership]));
}

test('a pasted course gets its last days, and is extended in one step', async () => {
  const professor = await organization.addUser('prof');
  for (const name of ['ada', 'bob']) await organization.addUser(name);
  const group = await organization.addGroup('Course', [professor]);
  const tab = await visit(`/groups/${group.id}`);
  const midnight = (day: string) => tab.page.evaluate((text) => new Date(`${text}T00:00`).toISOString(), day);

  await tab.button('Paste a list').click();
  expect(await tab.button('Extend all').count()).toBe(0);
  await tab.fill({ People: 'prof\nada\nbob, 30.09.2101, Tutor' });
  await tab.button('Find people').click();
  expect(await tab.errorAt('People')).toContain('like 2031-06-30');
  await tab.fill({ People: 'prof\nada\nbob, 2101-09-30, Tutor' });
  await tab.button('Find people').click();
  await tab.field('Membership ends').selectOption('After a last day');
  await tab.button('Add 2 people').click();
  expect(await tab.errorAt('Last day')).toBe('Enter the last day.');
  await tab.fill({ 'Last day': '2101-06-30', Reason: 'CS101' });
  await tab.inspect('membership-paste');
  await tab.submit('Add 2 people');
  await tab.row('ada').getByText('Until 30 Jun 2101').waitFor();
  await tab.inspect('membership-table');

  await tab.button('Extend all').click();
  await tab.submit('Extend', { 'Last day': '2101-07-31' });
  expect(await memberships(group)).toEqual({
    ada: { expires: await midnight('2101-08-01'), reason: 'CS101' },
    bob: { expires: await midnight('2101-10-01'), reason: 'Tutor' },
    prof: { expires: null, reason: null },
  });
});

test('a user is added for two hours, and editing the reason keeps that end', async () => {
  const ada = await organization.addUser('ada');
  const group = await organization.addGroup('Sudo');
  const tab = await visit(`/users/${ada.id}`);
  await tab.button('Add with an end').click();
  await tab.pick('Group', 'Su', 'Sudo');
  await tab.field('Membership ends').selectOption('In some hours');
  const start = Date.now();
  await tab.submit('Add', { 'Hours from now': '2' });
  const { expires } = (await memberships(group)).ada;
  expect(Date.parse(expires)).toBeGreaterThanOrEqual(start + 2 * HOUR_MS);
  expect(Date.parse(expires)).toBeLessThanOrEqual(Date.now() + 2 * HOUR_MS);

  await tab.button('Change ada’s membership of Sudo').click();
  await tab.submit('Save', { Reason: 'Disk repair' });
  expect(await memberships(group)).toEqual({ ada: { expires, reason: 'Disk repair' } });
});
