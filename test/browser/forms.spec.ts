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

test('saving settings as they are says that nothing was changed', async () => {
  await organization.ok('POST', '/policies/max-removal-percent', 20);
  const tab = await visit('/settings/organization');
  for (const [page, button, values, message] of [
    ['organization', 'Rename', { 'Display name': 'Renamed' }, 'Organization renamed'],
    ['organization', 'Change ranges', { Ranges: '70000-70099' }, 'Ranges saved'],
    ['policies', 'Change', { 'Largest share': '30' }, 'Policy saved'],
  ] as const) {
    await tab.page.goto(`/organizations/${organization.name}/settings/${page}`);
    for (const expected of [message, 'Nothing was changed']) {
      await tab.button(button).click();
      await tab.submit('Save', values);
      await tab.sees(expected);
    }
  }
});
