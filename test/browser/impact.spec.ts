import { createCluster, type TestCluster } from '../support/consumers.js';
import { eventually } from '../support/eventually.js';
import { useServer } from '../support/server.js';
import { useBrowser } from './support/browser.js';

const context = useServer();
const open = useBrowser();
let c: TestCluster;
beforeEach(async () => {
  c = await createCluster(context);
});

const visit = (path: string) =>
  open(`${context.url}/organizations/${c.org.name}/${path}`, { as: context.admin });
const CHANGED = 'The directory changed while you were deciding';

test('a confirmation covers only the people who were shown, even after a double click', async () => {
  await c.org.ok('POST', '/policies/max-removal-percent', 20);
  const tab = await visit(`groups/${c.gpu.id}`);
  tab.expectRefusals(409);
  await tab.button('Delete').click();
  await tab.sees('Removes 10 of 10 people from gpu-cluster');
  await c.org.ok('PUT', `/groups/${c.gpu.id}/members/${(await c.org.addUser('ada')).id}`);
  const button = tab.button('Delete anyway');
  await button.click();
  await tab.sees(CHANGED);
  await tab.sees('Removes 11 of 11 people from gpu-cluster');
  // The second half of a double click, which arrives after the new impact is shown.
  await button.dispatchEvent('click', { detail: 2 });
  await tab.inspect('impact-changed');
  expect(await c.sync()).toHaveLength(11);
  await tab.submit('Delete anyway');
  expect(await c.sync()).toHaveLength(0);
});

test("the guard's question is asked again when the impact changes while it is open", async () => {
  // The cluster asks for "lab", which means the full group only while the empty one is deleted.
  const empty = await c.org.addGroup('Empty', [], { posix: { name: 'lab' } });
  await c.org.ok('PATCH', `/groups/${c.gpu.id}`, { displayName: 'Lab' });
  const sync = () => c.cluster.scim.walk('/Users', { groups: 'lab' });
  await sync();
  await c.org.ok('POST', '/policies/max-removal-percent', 20);
  const tab = await visit(`groups/${empty.id}`);
  tab.expectRefusals(409);
  await tab.button('Delete').click();
  await tab.submit('Delete');
  await tab.button('Undo').click();
  await tab.sees('Removes 10 of 10 people from gpu-cluster');
  await c.org.ok('PUT', `/groups/${c.gpu.id}/members/${(await c.org.addUser('ada')).id}`);
  await tab.button('Go ahead').click();
  await tab.sees(CHANGED);
  await tab.sees('Removes 11 of 11 people from gpu-cluster');
  expect(await sync()).toHaveLength(11);
  await tab.button('Go ahead').click();
  await tab.sees('Undone');
  expect(await sync()).toHaveLength(0);
});

test('a preview says who loses sudo, and why others can no longer log in', async () => {
  const ops = await c.org.addGroup('ops', c.users.slice(0, 2));
  const { token, listed } = await c.addToken('nodes');
  const url = `${context.url}/api/organizations/${c.org.name}/posix-snapshot?groups=gpu&sudoGroups=ops`;
  await (await fetch(url, { headers: { authorization: `Bearer ${token}` } })).text();
  await eventually(async () => expect(await listed()).toHaveProperty('lastSync'));
  const tab = await visit(`groups/${ops.id}`);
  await tab.button('Delete').click();
  await tab.sees('Takes sudo rights on nodes from 2 people');
  expect(await tab.dialog.textContent()).not.toContain('Removes');
  await tab.submit('Cancel');

  // No single dialog causes every kind of loss, so the preview's answer is replaced with one that has them all.
  const { impact } = await c.org.ok('DELETE', `/groups/${c.gpu.id}?preview=true`);
  const consumers = [
    { ...impact.consumers[0], kind: 'machine-group', name: 'login', lostKeys: 4, lostShell: 2, renamed: 1 },
  ];
  await tab.page.route(/preview=true/, (route) =>
    route.fulfill({ json: { impact: { ...impact, consumers } } }),
  );
  await tab.button('Delete').click();
  await tab.sees(
    '10 of 10 people can no longer log in to the machine group login as before: 3 are removed, ' +
      '4 lose their last SSH key, 2 get a shell that refuses logins, 1 gets another POSIX name',
  );
  await tab.inspect('impact-reasons');
});
