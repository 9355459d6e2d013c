import { atLocalhost } from '../support/authenticator.js';
import { tokenIn } from '../support/credentials.js';
import { ADMIN, signIn } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { useBrowser } from './support/browser.js';
import { addDevice } from './support/virtual-device.js';

const context = useServer();
const open = useBrowser();
// Removing a passkey ends the platform admin's other sessions.
afterEach(async () => void (context.admin = await signIn(context.url)));

test('a newcomer accepts an invitation with a passkey, and signs in with it alone', async () => {
  const org = await context.createOrganization();
  await org.ok('POST', '/policies/enforce-mfa', true);
  const user = await org.addUser('ada');
  const token = tokenIn(await org.ok('POST', `/users/${user.id}/invitation`));
  const tab = await open(`${atLocalhost(context.url)}/invitation#${token}`);
  await addDevice(tab);
  await tab.button('Create a passkey').waitFor();
  await tab.inspect('passkey-invitation');
  await tab.button('Create a passkey').click();
  await tab.isAt('Your profile');
  await tab.signOut();
  await tab.button('Sign in with a passkey').click();
  await tab.button('Set a password').click();
  await tab.submit('Save', { 'New password': 'a user password', 'Confirm new password': 'a user password' });
  await tab.button('Change password').waitFor();

  const admin = await open(`${context.url}/organizations/${org.name}/users/${user.id}`, {
    as: context.admin,
  });
  await admin.button('Remove passkey Passkey').click();
  await admin.submit('Remove');
  expect(await org.ok('GET', `/users/${user.id}/passkeys`)).toEqual([]);
});

test('a platform admin learns why an IP address will not do, and manages a passkey at localhost', async () => {
  const atAddress = await open(`${context.url}/profile`, { as: context.admin });
  await atAddress.sees(
    `do not allow passkeys at an IP address. To try them, open ${atLocalhost(context.url)}`,
  );
  expect(await atAddress.button('Add passkey').count()).toBe(0);

  const tab = await open(`${atLocalhost(context.url)}/profile`);
  await addDevice(tab);
  await tab.signIn(ADMIN.username, ADMIN.password);
  await tab.button('Add passkey').click();
  await tab.inspect('passkey-add');
  await tab.submit('Add', { Name: 'Laptop', 'Your password': ADMIN.password });
  await tab.button('Rename passkey Laptop').click();
  await tab.submit('Save', { Name: 'Phone' });
  await tab.inspect('passkey-profile');
  await tab.button('Remove passkey Phone').click();
  await tab.button('Confirm with a passkey instead').click();
  await tab.submit('Remove');
  await tab.signOut();
  tab.expectRefusals(401);
  await tab.button('Sign in with a passkey').click();
  await tab.sees('This passkey is not known here.');
});

test('a member who must set up a second factor chooses a passkey', async () => {
  const org = await context.createOrganization();
  await org.ok('POST', '/policies/enforce-mfa', true);
  const as = await org.signInAs(await org.addUser('ada'), 'a user password');
  const tab = await open(`${atLocalhost(context.url)}/profile`, { as });
  await addDevice(tab);
  await tab.button('Use a passkey instead of an app').click();
  await tab.fill({ Name: 'Phone', 'Your password': 'a user password' });
  await tab.button('Add').click();
  await tab.lists('Passkeys', ['Phone']);
});
