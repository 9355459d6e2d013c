import { readFile } from 'node:fs/promises';
import { useServer } from '../support/server.js';
import { useBrowser } from './support/browser.js';

const context = useServer();
const open = useBrowser();

async function openTransfer(...userNames: string[]) {
  const organization = await context.createOrganization();
  for (const userName of userNames) await organization.addUser(userName);
  const tab = await open(`${context.url}/organizations/${organization.name}/import`, { as: context.admin });
  return {
    organization,
    tab,
    upload: (buffer: Buffer) =>
      tab.field('File to import').setInputFiles({ name: 'people.csv', mimeType: 'text/csv', buffer }),
    async activeUsers() {
      const { items } = await organization.ok('GET', '/users');
      return items.filter(({ active }: any) => active).map(({ userName }: any) => userName);
    },
  };
}

test("an upload's plan and problems are shown first, and only applying it changes anything", async () => {
  const { tab, upload, activeUsers } = await openTransfer();
  await upload(Buffer.from('\uFEFFuserName,uid,groups\r\nzoë,2001,staff\r\nbob,12,staff\r\n', 'utf16le'));
  expect(await tab.row('zoë').textContent()).toContain('Create user');
  expect(await tab.row('Line 3').textContent()).toMatch(/uid/i);
  expect(await tab.button('Apply import').isDisabled()).toBe(true);

  await tab.page.getByRole('checkbox', { name: 'Skip entries with problems' }).check();
  await tab.button('Apply import').click({ trial: true });
  expect(await activeUsers()).toEqual([]);
  await tab.button('Apply import').click();
  await tab.sees('The import was applied.');
  expect(await activeUsers()).toEqual(['zoë']);
});

test('disabling most of the users waits for a confirmation', async () => {
  const { tab, upload, activeUsers } = await openTransfer('ada', 'bob', 'eve');
  await upload(Buffer.from('userName\nada\n'));
  await tab.sees('This file would change nothing.');
  await tab.page.getByRole('checkbox', { name: 'Disable users missing from the file' }).check();
  await tab.sees('2 of 3 active users are not in the file');
  expect(await tab.button('Apply import').isDisabled()).toBe(true);
  await tab.page.getByRole('checkbox', { name: 'Go ahead all the same' }).check();
  await tab.button('Apply import').click();
  await tab.sees('2 disabled');
  expect(await activeUsers()).toEqual(['ada']);
});

test.each(['csv', 'ldif'])('the %s export is saved as the server wrote it', async (format) => {
  const { organization, tab } = await openTransfer('zoë');
  const [download] = await Promise.all([
    tab.page.waitForEvent('download'),
    tab.button(`Download ${format.toUpperCase()}`).click(),
  ]);
  expect(download.suggestedFilename()).toBe(`${organization.name}.${format}`);
  const served = await organization.send('GET', `/export?format=${format}`);
  expect(await readFile(await download.path(), 'utf8')).toBe(served.text);
});
