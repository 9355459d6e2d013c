import { Client } from '../support/http.js';
import { useMailServer } from '../support/mail.js';
import { ed25519Key } from '../support/ssh-keys.js';
import { useBrowser } from './support/browser.js';
import { addDevice } from './support/virtual-device.js';

// Browsers do not allow passkeys at an IP address.
const context = useMailServer({ HOST: 'localhost' });
const open = useBrowser();

test('an imported newcomer goes from a mailed invitation through a passkey to an SSH key, without a password', async () => {
  const org = await context.createOrganization();
  const admin = await open(`${context.url}/organizations/${org.name}/import`, { as: context.admin });
  const buffer = Buffer.from('userName,email\nada,ada@example.org\nbob,\n');
  await admin.field('File to import').setInputFiles({ name: 'course.csv', mimeType: 'text/csv', buffer });
  await admin.button('Apply import').click();
  await admin.button('Invite 2 new users by mail').click();
  await admin.sees('This skips bob');
  await admin.submit('Send 1 invitation');
  await admin.sees('Sending 1 invitation');

  const [invitation] = await context.take('ada@example.org');
  const tab = await open(invitation!.url);
  await addDevice(tab);
  await tab.button('Create a passkey').click();
  const key = ed25519Key('laptop');
  await tab.button('Add SSH key').click();
  await tab.submit('Add', { 'SSH public key': key });
  await tab.row('laptop').waitFor();

  expect((await org.ok('GET', '/users?search=ada')).items).toMatchObject([
    { sshKeys: [key], invitation: 'accepted' },
  ]);
  expect(
    await context.database.sql(
      'SELECT FROM accounts WHERE user_id IS NOT NULL AND password_hash IS NOT NULL',
    ),
  ).toEqual([]);
  const notices = (await context.take('ada@example.org')).map(({ text }) => text).join();
  for (const line of ['A passkey was added', 'An SSH key was added']) expect(notices).toContain(line);
});

test('an invited member replaces a forgotten password, and an admin sees why a mail failed', async () => {
  const org = await context.createOrganization();
  const grace = await org.addUser('grace', { email: 'grace@example.org' });
  const admin = await open(`${context.url}/organizations/${org.name}/users/${grace.id}`, {
    as: context.admin,
  });
  await admin.button('Invitation link').click();
  await admin.button('Send invitation').click();
  await admin.sees('on its way to grace@example.org');
  await admin.submit('Done');
  const [invitation] = await context.take('grace@example.org');
  await new Client(context.url).ok('POST', '/api/invitation/accept', {
    token: invitation!.token,
    password: 'an old password',
  });
  await context.take('grace@example.org');
  const tab = await open(`${context.url}/sign-in?organization=${org.name}`);
  await tab.follow('Forgot your password?');
  await tab.fill({ 'Username or email address': 'grace' });
  await tab.button('Send link').click();
  await tab.sees('a link is on its way');
  await tab.inspect('forgotten-password');
  await tab.page.goto((await context.take('grace@example.org'))[0]!.url);
  await tab.fill({ Password: 'a new password', 'Confirm password': 'a new password' });
  await tab.button('Set password').click();
  await tab.isAt('Sign in');
  await tab.signIn('grace', 'a new password', org.name);
  await tab.isAt('Your profile');

  context.smtp().refused.set('nobody@example.org', 550);
  await admin.follow('Mail');
  await admin.button('Send a test mail').click();
  await admin.submit('Send', { 'Email address': 'nobody@example.org' });
  await admin.sees('550 Refused by the test');
  await admin.inspect('mail');
});
