import { readFile } from 'node:fs/promises';
import { useServer } from '../support/server.js';
import { sample } from '../support/transfer.js';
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
  expect(await tab.row('Create user').textContent()).toContain('zoë');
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

test('a roster only adds, unless the admin chooses otherwise and is shown what that takes away', async () => {
  const { organization, tab, upload } = await openTransfer();
  await organization.addGroup('gpu', [await organization.addUser('ada')]);
  const others = Array.from({ length: 60 }, (_, at) => `u${at},class\n`).join('');
  await upload(Buffer.from(`userName,groups\nada,class\n${others}`));
  await tab.sees('60 to create');
  expect(await tab.page.getByText('Users taken out of groups').count()).toBe(0);

  await tab.page.getByRole('radio', { name: 'Follow the file' }).check();
  await tab.sees('Users taken out of groups: 1');
  await tab.inspect('import-cautions');
  const [download] = await Promise.all([
    tab.page.waitForEvent('download'),
    tab.button('Download the full plan').click(),
  ]);
  expect(await readFile(await download.path(), 'utf8')).toContain('Users taken out of groups,ada,,gpu');

  await tab.page.getByRole('radio', { name: 'Only add' }).check();
  await tab.button('Apply import').click();
  await tab.sees('The import was applied.');
  const { y } = (await tab.page.getByText('The import was applied.').boundingBox())!;
  expect(y).toBeGreaterThan(60);
  expect(y).toBeLessThan(600);
  expect((await organization.ok('GET', '/groups')).items).toMatchObject([
    { displayName: 'class', memberCount: 61 },
    { displayName: 'gpu', memberCount: 1 },
  ]);
});

test('columns and status words are given their meanings beside their values', async () => {
  const { tab, upload, activeUsers } = await openTransfer();
  tab.expectRefusals(400);
  await upload(Buffer.from('Kennung;Gesperrt;Status\nada;nein;Active\nbob;ja;Active\ncy;nein;Beurlaubt\n'));
  expect(await tab.row('ada · bob').textContent()).toContain('Kennung');
  await tab.field('Meaning of Kennung').selectOption('User name');
  await tab.field('The status “Beurlaubt” means').selectOption('Disabled');
  await tab.sees('3 to create');
  await tab.page.setViewportSize({ width: 375, height: 800 });
  await tab.inspect('import-columns');
  await tab.field('Meaning of Gesperrt').selectOption('Status (yes is disabled)');
  await tab.button('Apply import').click();
  await tab.sees('The import was applied.');
  expect(await activeUsers()).toEqual(['ada']);
});

test('the admin sees the first lines, and says which is the header or that there is none', async () => {
  const { tab, upload, activeUsers } = await openTransfer();
  tab.expectRefusals(400);
  await upload(sample('title-over-unknown-headers.csv'));
  await tab.sees('1 Fall roster 2026');
  expect(await tab.field('Header').inputValue()).toBe('2');
  await tab.field('Meaning of Student').selectOption('User name');
  await tab.sees('2 to create');
  await tab.inspect('import-header');

  await upload(sample('no-header.csv'));
  await tab.sees('choose “The file has no header” under “Header”');
  await tab.field('Header').selectOption('The file has no header');
  await tab.field('Meaning of column 1').selectOption('User name');
  await tab.sees('3 to create');
  await tab.button('Apply import').click();
  await tab.sees('The import was applied.');
  expect(await activeUsers()).toEqual(['mira', 'odo', 'wenna']);
});

test("an end date is the last day in the admin's zone, as on a user's page", async () => {
  const { organization, tab, upload } = await openTransfer();
  await upload(sample('last-day.csv'));
  await tab.sees('choose “End date” for “Last working day”');
  await tab.field('Meaning of Last working day').selectOption('End date');
  await tab.sees('ends 2031-06-30 (last day)');
  await tab.button('Apply import').click();
  await tab.sees('The import was applied.');
  const midnight = await tab.page.evaluate(() => new Date(2031, 6, 1).toISOString());
  expect((await organization.ok('GET', '/users')).items[0].expires).toBe(midnight);
});

test('a plan that has changed since it was shown is shown again, and not applied', async () => {
  const { organization, tab, upload, activeUsers } = await openTransfer('a', 'b', 'c', 'd', 'e');
  tab.expectRefusals(409);
  await upload(Buffer.from('userName\na\nb\nc\nd\ne\nf\n'));
  await tab.page.getByRole('checkbox', { name: 'Disable users missing from the file' }).check();
  await tab.button('Apply import').click({ trial: true });
  await organization.addUser('newcomer');
  await tab.button('Apply import').click();
  await tab.sees('Users disabled: 1');
  await tab.sees('would no longer do what its plan showed');
  expect(await activeUsers()).toEqual(['a', 'b', 'c', 'd', 'e', 'newcomer']);
  await tab.button('Apply import').click();
  await tab.sees('The import was applied.');
  expect(await activeUsers()).toEqual(['a', 'b', 'c', 'd', 'e', 'f']);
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
