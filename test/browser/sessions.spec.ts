import { hashToken } from '../../src/platform/access/secret-token.js';
import { ADMIN, signIn } from '../support/organization.js';
import { startInstance, useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';
import { useBrowser } from './support/browser.js';
import { Tab } from './support/tab.js';

const context = useServer();
const open = useBrowser();

test('a member accepts an invitation, manages their own keys and password, and sees nothing else', async () => {
  const organization = await context.createOrganization();
  const ada = await organization.addUser('ada', { sshKeys: [ed25519Key('old')] });
  await organization.addGroup('Research', [ada]);
  const admin = await open(`${context.url}/organizations/${organization.name}/users/${ada.id}`, {
    as: await signIn(context.url),
  });
  await admin.button('Invitation link').click();
  await admin.button('Create link').click();
  const link = await admin.copy('Link');

  const tab = await open(link);
  await tab.fill({ Password: 'first password', 'Confirm password': 'first password' });
  await tab.button('Set password').click();
  await tab.isAt('Your profile');
  await tab.row('Research').waitFor();
  expect(await tab.page.getByRole('link').allTextContents()).toEqual(['Rollcall']);

  const key = ed25519Key('new');
  await tab.button('Add SSH key').click();
  await tab.submit('Add', { 'SSH public key': key });
  await tab.button('Remove key old').click();
  await tab.submit('Remove');
  expect((await organization.ok('GET', `/users/${ada.id}`)).sshKeys).toEqual([key]);

  await tab.page.goto(`/organizations/${organization.name}/settings/scim`);
  await tab.isAt('Your profile');
  expect(tab.path).toBe('/profile');

  tab.expectRefusals(400);
  await tab.button('Change password').click();
  await tab.fill({
    'Current password': 'a guess',
    'New password': 'second password',
    'Confirm new password': 'second password',
  });
  await tab.button('Save').click();
  expect(await tab.errorAt('Current password')).toBe('Is wrong.');
  await tab.submit('Save', { 'Current password': 'first password' });
  await tab.signOut();
  expect(await tab.field('Organization').inputValue()).toBe(organization.name);
  await tab.signIn('ada', 'second password', organization.name);
  await tab.isAt('Your profile');

  await tab.page.goto(link);
  await tab.sees('This link has been used, has expired or was copied in part. Ask an admin for a new one.');
});

test('a deep link, and later an expired session, lead through sign-in and back', async () => {
  const organization = await context.createOrganization();
  const path = `/organizations/${organization.name}/groups?search=x`;
  const tab = await open(context.url + path);
  tab.expectRefusals(401);
  await tab.signIn(ADMIN.username, 'a guess');
  await tab.sees('The username, password or organization is wrong.');
  await tab.signIn(ADMIN.username, ADMIN.password);
  await tab.sees('Nothing matches.');
  expect(tab.path).toBe(path);

  await context.database.sql(`UPDATE sessions SET expire = now() - interval '1 hour' WHERE sid <> $1`, [
    hashToken(context.admin.cookie!.split('=')[1]!),
  ]);
  await tab.follow('Audit log');
  await tab.sees('Your session has ended');
  await tab.signIn(ADMIN.username, ADMIN.password);
  await tab.isAt('Audit log');
  expect(tab.path).toBe(`/organizations/${organization.name}/audit`);
});

test("an organization's admin sees only that organization, and only while they are its admin", async () => {
  const [own, other] = [await context.createOrganization(), await context.createOrganization()];
  const user = await own.addUser('grace', { role: 'admin' });
  const tab = await open(context.url, { as: await own.signInAs(user) });
  await tab.row(own.name).waitFor();
  expect([await tab.row('').count(), await tab.button('Create organization').count()]).toEqual([1, 0]);

  tab.expectRefusals(403, 404);
  await tab.page.goto(`/organizations/${other.name}/users`);
  await tab.sees('There is no such organization.');
  await tab.page.goto(`/organizations/${own.name}`);
  await tab.row('grace').waitFor();
  await own.ok('PATCH', `/users/${user.id}`, { role: 'member' });
  await tab.follow('SCIM Provisioning');
  await tab.isAt('Your profile');
});

test('at an address other than PUBLIC_URL, signing in says where to go', async () => {
  const server = await startInstance(context.database.url, { PUBLIC_URL: 'https://directory.example.org' });
  try {
    const tab = await open(server.url);
    tab.expectRefusals(403);
    await tab.signIn(ADMIN.username, ADMIN.password);
    expect(await tab.page.getByRole('alert').textContent()).toBe(
      `This server expects to be opened at https://directory.example.org. Go there, or set its PUBLIC_URL to ${server.url}.`,
    );
    await tab.page.close();
  } finally {
    await server.close();
  }
});

describe('after a sign-in as someone else', () => {
  async function adaAndBob() {
    const organization = await context.createOrganization();
    const ada = await organization.signInAs(await organization.addUser('ada'));
    const tab = await open(`${context.url}/profile`, { as: ada });
    await tab.sees('No API keys yet.');
    return { organization, ada, tab, bob: await organization.addUser('bob') };
  }

  test('in another tab, the first tab stops showing the old account', async () => {
    const { organization, tab, bob } = await adaAndBob();
    const second = new Tab(await tab.page.context().newPage(), context.url);
    await second.page.goto((await organization.ok('POST', `/users/${bob.id}/invitation`)).url);
    await second.fill({ Password: 'a password', 'Confirm password': 'a password' });
    await second.button('Set password').click();
    await tab.isAt('Another account is signed in');
    await tab.inspect('other-account');
    await tab.button('Continue as bob').click();
    await tab.isAt('Your profile');
  });

  test('that the tab has not heard of, the server refuses to create a key for either account', async () => {
    const { organization, ada, tab, bob: user } = await adaAndBob();
    const bob = await organization.signInAs(user);
    await tab.button('Create API key').click();
    await tab.fill({ Title: 'meant for ada' });
    const [name, value] = bob.cookie!.split('=') as [string, string];
    await tab.page.context().addCookies([{ name, value, url: context.url }]);
    tab.expectRefusals(403);
    await tab.button('Create').click();
    await tab.isAt('Another account is signed in');
    expect([await ada.ok('GET', '/api/apikeys'), await bob.ok('GET', '/api/apikeys')]).toEqual([[], []]);
  });
});
