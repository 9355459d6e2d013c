import { addMachineGroup } from '../support/enrolled-machines.js';
import { addSignedInUser } from '../support/managers.js';
import { useServer } from '../support/server.js';
import { useBrowser } from './support/browser.js';

const context = useServer();
const open = useBrowser();
const viewport = { width: 390, height: 844 };

test('a lab leader and a student do their jobs on a phone, once an admin has set up the lab', async () => {
  const org = await context.createOrganization();
  const leaderUser = await addSignedInUser(org, 'leader');
  const studentUser = await addSignedInUser(org, 'student');
  await org.addUser('visitor', { displayName: 'Visiting Fellow' });
  const lab = await org.addGroup('lab');
  await (
    await addMachineGroup(org, [lab], { name: 'GPU cluster', sudo: [{ group: lab.id }] })
  ).enrol('login1.example.org');

  const admin = await open(`${context.url}/organizations/${org.name}/groups/${lab.id}`, {
    as: context.admin,
  });
  await admin.sees('hands out root');
  await admin.pick('Name a manager', 'leader', 'leader');
  await admin.lists('Managers', ['leader']);
  const inbox = admin.page.getByRole('link', { name: /^Requests/ });
  expect(await inbox.count()).toBe(0);
  await admin.button('Change rules').click();
  await admin.field('Users can ask to join').check();
  await admin.field('Managers can invite newcomers').check();
  await admin.submit('Save', { 'Longest grant': '90' });
  await inbox.waitFor();
  await admin.follow('GPU cluster');
  await admin.isAt('GPU cluster');
  await admin.button('Edit').click();
  await admin.sees('has 1 manager, so this rule hands out root');
  await admin.page.goto(`/organizations/${org.name}/groups`);
  await admin.field('Not reviewed for a year').click();
  await admin.reaches(/unreviewed=true/);
  await admin.lists('Groups', ['lab']);

  const student = await open(context.url, { as: studentUser.client, viewport });
  await student.button('Ask to join').click();
  await student.submit('Send', { Reason: 'Thesis on protein folding' });
  await student.sees('Waiting');

  const leader = await open(context.url, { as: leaderUser.client, viewport });
  await leader.follow('Requests: 1 open');
  await leader.isAt('Requests');
  await leader.inspect('managers-inbox');
  await leader.button('Approve').click();
  await leader.submit('Approve', { Note: 'Welcome' });
  await leader.follow('Home');
  await leader.follow('lab');
  await leader.button('Add people').click();
  await leader.field('Membership ends').selectOption('In some hours');
  await leader.submit('Add', { People: 'Visiting Fellow', 'Hours from now': '2' });
  await leader.button('Invite a newcomer').click();
  await leader.fill({ Email: 'new@example.org' });
  await leader.inspect('managers-newcomer');
  await leader.button('Create link').click();
  await leader.sees('/invitation#');
  await leader.submit('Done');
  await leader.lists('Members', ['new@example.org', 'student', 'Visiting Fellow']);
  await leader.inspect('managers-group');

  await leader.follow('Review members');
  await leader.field('Select Visiting Fellow').check();
  await org.ok('DELETE', `/groups/${lab.id}/members/new@example.org`);
  leader.expectRefusals(409);
  await leader.button('Remove 1 and confirm 2 members').click();
  await leader.button('Show the new list').click();
  await leader.inspect('managers-review');
  await leader.button('Remove 1 and confirm 1 member').click();
  await leader.sees('by leader');
  await leader.lists('Members', ['student']);

  await admin.page.reload();
  await admin.sees('Nothing matches.');

  await student.page.reload();
  await student.sees('Approved by leader');
  await student.sees('ssh student@login1.example.org');
  expect(await student.page.getByRole('link', { name: /^Requests/ }).count()).toBe(0);
  await student.inspect('managers-home');
});
