import { addMachineGroup, requestEnrolment } from '../support/enrolled-machines.js';
import type { TestOrganization } from '../support/organization.js';
import { ed25519Key } from '../support/ssh-keys.js';
import { useOrganization } from './support/organization.js';

let org: TestOrganization;
const { context, visit } = useOrganization((created) => (org = created));

test('an admin creates a machine group, pastes its line, edits its rules and deletes it', async () => {
  const lab = await org.addGroup('Lab', [await org.addUser('ada')]);
  const ops = await org.addGroup('Operators');
  const tab = await visit('/machines');
  tab.expectRefusals(400);
  await tab.button('Create machine group').click();
  await tab.fill({ Name: 'compute' });
  await tab.pick('Groups that may log in', 'la', 'Lab');
  await tab.button('Add a sudo rule').click();
  await tab.pick('Group', 'oper', 'Operators');
  await tab.fill({ Commands: '/usr/bin/id\nreboot', 'Run as': 'slurm' });
  await tab.button('Create').click();
  await tab.sees('Command 2 must begin with the absolute path');
  await tab.dialog.getByText('More options').click();
  await tab.inspect('machine-group-form');
  await tab.fill({ Commands: '/usr/bin/id' });
  await tab.button('Create').click();
  await tab.button('Show the line to paste').click();
  await tab.field("Apply this machine group's sudo rules").check();
  const line = await tab.copy('Install line');
  const token = /TOKEN=(\S+)/.exec(line)![1]!;
  expect(line).toBe(
    `curl -fsS ${context.url}/node/rollcall-sync | ROLLCALL_URL=${context.url} ROLLCALL_TOKEN=${token} ROLLCALL_SUDO=yes sh -s install`,
  );
  await tab.inspect('install-line');
  await tab.submit('Done');
  await requestEnrolment(context.url, token, 'node1');
  await tab.lists('Machines', ['node1']);

  await tab.follow('compute');
  await tab.sees('With sudo, members of Operators may run /usr/bin/id as slurm.');
  await tab.button('Edit').click();
  await tab.field('Groups that may log in').press('Backspace');
  await tab.fill({ Name: 'nodes' });
  await tab.button('Save').click();
  await tab.sees(/Removes 1 of 1 person from the machine group/);
  await tab.button('Go ahead').click();
  await tab.sees('No directory user may log in.');
  const [saved] = (await org.ok('GET', '/machine-groups')).items;
  expect(saved).toMatchObject({ name: 'nodes', login: [], sudo: [{ group: ops.id, runAs: 'slurm' }] });

  await tab.page.goto(`/organizations/${org.name}/groups/${lab.id}`);
  await tab.button('Allow login').click();
  await tab.pick('Machine groups', 'no', 'nodes');
  await tab.submit('Allow');
  await tab.follow('nodes');
  await tab.sees('Members of Lab may log in.');
  await tab.button('Delete machine node1').click();
  await tab.submit('Delete');
  await tab.button('Delete').click();
  await tab.sees('The machines keep their last accounts');
  await tab.inspect('machine-group-deletion');
  await tab.submit('Delete');
  await tab.sees('No machine groups yet.');
});

test("an edit does not undo another admin's change to the same rules", async () => {
  const [lab, course] = [await org.addGroup('Lab'), await org.addGroup('Course')];
  const { id, path } = await addMachineGroup(org, [lab]);
  const tab = await visit(`/machines/groups/${id}`);
  await tab.button('Edit').click();
  await tab.pick('Groups that may log in', 'cou', course.displayName);
  await org.ok('PATCH', path, { login: [] });
  await tab.button('Save').click();
  await tab.sees('Somebody else has just changed these rules');
  expect((await org.ok('GET', path)).login).toEqual([]);
});

test('a lock-out shows each machine confirming', async () => {
  const ada = await org.addUser('ada');
  const lab = await org.addGroup('Lab', [ada]);
  const group = await addMachineGroup(org, [lab], { name: 'compute', sudo: [{ group: lab.id }] });
  const [first, second] = [await group.enrol('node1'), await group.enrol('node2')];
  const tab = await visit(`/users/${ada.id}`);
  tab.expectRefusals(404);
  await tab.sees('May run any command as root or any other account, through Lab.');
  await tab.button('Lock out').click();
  await tab.sees('Their processes are ended for good');
  await tab.submit('Lock out');
  await tab.sees('0 of 2 machines confirmed');
  await first.sync();
  await tab.lists('Confirmations', ['node2', 'node1']);
  await tab.inspect('lock-out');
  await second.sync();
  await tab.sees('2 of 2 machines confirmed');
  await tab.button('Enable').click();
  await tab.button('Lock out').waitFor();
});

test('a member and an admin revoke keys, and the admin lifts a revocation', async () => {
  const ada = await org.addUser('ada', {
    sshKeys: ['laptop', 'desk', 'phone'].map((name) => ed25519Key(name)),
  });
  const own = await visit(`/users/${ada.id}`, { as: await org.signInAs(ada) });
  await own.button('Revoke', own.row('laptop')).click();
  await own.submit('Revoke');
  await own.lists('SSH keys', ['desk', 'phone']);

  const tab = await visit(`/users/${ada.id}`);
  await tab.button('Revoke', tab.row('desk')).click();
  await tab.submit('Revoke');
  await tab.lists('SSH keys', ['phone']);
  const [{ fingerprint }] = await org.ok('GET', `/users/${ada.id}/ssh-keys`);
  await tab.follow('Revoked keys');
  await tab.button('Revoke a key').click();
  await tab.fill({ 'Public key or fingerprint': `Accepted publickey for ada: ED25519 ${fingerprint}` });
  await tab.button('Revoke').click();
  await tab.sees('1 loses their last SSH key');
  await tab.button('Go ahead').click();
  await tab.button(`Lift the revocation of ${fingerprint}`).click();
  await tab.submit('Lift');
  expect((await org.ok('GET', '/revoked-keys')).total).toBe(2);
});
