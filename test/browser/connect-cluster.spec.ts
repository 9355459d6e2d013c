import { createCluster } from '../support/consumers.js';
import { useServer } from '../support/server.js';
import { useBrowser } from './support/browser.js';

const context = useServer();
const open = useBrowser();

test('both sets of instructions are offered with the chosen groups filled in', async () => {
  const organization = await context.createOrganization();
  const jose = await organization.addUser('jose', { posix: { home: '/home/josé' } });
  await organization.addGroup('Cluster users', [jose], { posix: { name: 'cluster' } });
  await organization.addGroup('Operators', [jose], { posix: { name: 'ops' } });
  const tab = await open(`${context.url}/organizations/${organization.name}/settings/scim`, {
    as: context.admin,
  });

  await tab.pick('Groups that may log in', 'clu', 'Cluster users');
  await tab.pick('Groups that may use sudo', 'oper', 'Operators');
  await tab.sees("ROLLCALL_SUDO_GROUPS='ops'");
  expect(await tab.copy('install commands')).toContain("ROLLCALL_GROUPS='cluster'");
  expect(await tab.copy('nsscache.conf')).toContain('&groups=cluster&');
  expect(await tab.copy('sshd commands')).toContain(`${context.url}/node/nsscache-keys`);
  await tab.sees('For 1 person, the home or the shell is not ASCII');
  await tab.inspect('connect-cluster');
});

test("the preview respects the chosen token's limit, and lists everyone", async () => {
  const { org, users, addToken } = await createCluster(context);
  const others = [await org.addUser('ada'), await org.addUser('zoe')];
  const lab = await org.addGroup('Lab', [...users.slice(0, 3), others[0]]);
  await addToken('lab-nodes', { groups: [lab.id] });
  const tab = await open(`${context.url}/organizations/${org.name}/settings/scim`, { as: context.admin });
  await tab.sees('This admits 4 people: the active users whom the token lab-nodes can see.');
  await tab.pick('Groups that may log in', 'gpu', 'GPU users');
  await tab.sees('This admits 3 people: the active members of this group whom the token lab-nodes can see.');
  await tab.button('List everyone').click();
  await tab.sees('1–3 of 3');
  await tab.submit('Close');
  await tab.inspect('connect-cluster-limited');

  await tab.page.goto(`/organizations/${org.name}/settings/scim`);
  await tab.field('Token that the cluster will use').selectOption('gpu-cluster');
  await tab.sees('is admitted: 12 people');
  await tab.button('List everyone').click();
  await tab.sees('1–12 of 12');
  await tab.inspect('connect-cluster-everyone');
  await tab.fill({ 'Search people': 'zo' });
  await tab.lists('People', ['zoe']);
});
