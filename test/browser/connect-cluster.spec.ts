import { useServer } from '../support/server.js';
import { useBrowser } from './support/browser.js';

const context = useServer();
const open = useBrowser();

test('both routes are offered with the chosen groups filled in', async () => {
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
