import type { TestOrganization } from '../support/organization.js';
import { useOrganization } from './support/organization.js';

let organization: TestOrganization;
const { visit } = useOrganization((created) => (organization = created));

test('a form shows an error whose field is not on screen, and keeps what was typed', async () => {
  await organization.ok('PATCH', '', { idRanges: [{ first: 70000, last: 70000 }] });
  await organization.addUser('ada');
  const tab = await visit('/users');
  tab.expectRefusals(409);
  await tab.button('Create user').click();
  await tab.fill({ Username: 'bob' });
  await tab.button('Create').click();
  expect(await tab.dialog.getByRole('alert').textContent()).toMatch(/range/);
  expect(await tab.field('Username').inputValue()).toBe('bob');

  await tab.fill({ Username: 'ada', UID: '80000' });
  await tab.button('Create').click();
  expect(await tab.errorAt('Username')).toContain('username');
  expect(await tab.dialog.getByText(/range/).count()).toBe(0);
});
