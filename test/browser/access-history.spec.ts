import { readFile } from 'node:fs/promises';
import { addMachineGroup } from '../support/enrolled-machines.js';
import { useServer } from '../support/server.js';
import { useBrowser } from './support/browser.js';

const context = useServer();
const open = useBrowser();

test('an auditor sees and downloads who could log in, and follows a purged user', async () => {
  const org = await context.createOrganization();
  const [ada, bob] = [await org.addUser('ada', { displayName: 'Ada Lovelace' }), await org.addUser('bob')];
  const [lab, ops] = [await org.addGroup('Lab', [bob]), await org.addGroup('Ops', [ada])];
  await org.ok('PUT', `/groups/${lab.id}/members/${ada.id}`, { reason: 'Thesis' });
  await addMachineGroup(org, [lab], { name: 'Cluster', sudo: [{ group: ops.id }] });
  await context.database.sql(`UPDATE access_changes SET committed_at = '2020-03-03T11:00Z'`);
  await org.ok('DELETE', `/users/${ada.id}`);
  await org.ok('DELETE', `/deleted/${ada.id}`);

  const tab = await open(context.url, { as: context.admin, timezoneId: 'Europe/Berlin' });
  async function download() {
    const [file] = await Promise.all([
      tab.page.waitForEvent('download'),
      tab.button('Download CSV').first().click(),
    ]);
    return readFile(await file.path(), 'utf8');
  }
  await tab.page.goto(`/organizations/${org.name}/users`);
  await tab.follow('Access history');
  await tab.button('Show list').click();
  await tab.lists('People', ['bob']);

  tab.expectRefusals(400);
  await tab.fill({ Time: '2020-03-03T11:59' });
  await tab.button('Show list').click();
  await tab.sees('before the records of the machine group Cluster began');
  await tab.fill({ Time: '2020-03-03T12:01' });
  await tab.button('Show list').click();
  await tab.lists('People', ['ada', 'bob']);
  await tab.sees('Reason: Thesis');
  expect(await download()).toMatch(/^ada,Ada Lovelace,ada,\d+,true,Lab,platform,/m);

  await tab.fill({ 'Username, login name or UID': String(ada.posix.uid) });
  await tab.button('Show periods').click();
  await tab.lists('Access over time', ['Cluster']);
  await tab.inspect('access-history');

  await tab.follow('Audit log');
  await tab.fill({ Target: String(ada.posix.uid) });
  const events = [
    'User purged',
    'User deleted',
    'Member removed',
    'Member removed',
    'Member added',
    'Member added',
    'User created',
  ];
  await tab.lists('Events', events);
  await tab.inspect('audit-filters');
  expect((await download()).trim().split('\n')).toHaveLength(1 + events.length);
  await tab.fill({ 'Last day': '2020-03-03' });
  await tab.sees('Nothing matches.');
});
