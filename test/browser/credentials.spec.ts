import { codeOf, enrol } from '../support/credentials.js';
import { Client } from '../support/http.js';
import { ADMIN } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { useBrowser } from './support/browser.js';
import type { Tab } from './support/tab.js';

const PASSWORD = 'a user password';

const context = useServer();
const open = useBrowser();

async function inspect(tab: Tab, name: string) {
  await tab.page.setViewportSize({ width: 375, height: 800 });
  await tab.inspect(`${name}-phone`);
  await tab.page.setViewportSize({ width: 1280, height: 800 });
  await tab.inspect(name);
}

async function turnOn(tab: Tab) {
  const seed = await tab.copy('Set-up key');
  await tab.fill({ Code: codeOf(seed), 'Your password': PASSWORD });
  await tab.button('Turn on').click();
  return { seed, recoveryCodes: (await tab.copy('Recovery codes')).split('\n') };
}

test('a member sets up a second factor, signs in with it, and turns it off with a recovery code', async () => {
  const org = await context.createOrganization();
  const tab = await open(`${context.url}/profile`, { as: await org.signInAs(await org.addUser('ada')) });
  await tab.button('Set up').click();
  await inspect(tab, 'enrolment');
  const { seed, recoveryCodes } = await turnOn(tab);
  await tab.page.keyboard.press('Escape');
  await inspect(tab, 'recovery-codes');
  expect([await tab.dialog.count(), await tab.button('Close').count()]).toEqual([1, 0]);
  await tab.submit('Done');
  await tab.signOut();

  tab.expectRefusals(401);
  await tab.signIn('ada', PASSWORD, org.name);
  await tab.fill({ Code: codeOf(seed, 9) });
  await inspect(tab, 'sign-in-code');
  await tab.button('Sign in').click();
  expect(await tab.errorAt('Code')).toBe('This code is wrong, or has been used already.');
  await tab.fill({ Code: codeOf(seed, 1) });
  await tab.button('Sign in').click();
  await tab.sees('On, with 10 recovery codes left.');

  await tab.button('Turn off').click();
  await tab.submit('Turn off', { 'Your password': PASSWORD, Code: recoveryCodes[0]! });
  await tab.button('Set up').waitFor();
});

test('under enforce-mfa an invitation leads to enrolment, and an admin can reset the factor', async () => {
  const org = await context.createOrganization();
  const ada = await org.addUser('ada');
  await org.ok('POST', '/policies/enforce-mfa', true);
  const tab = await open((await org.ok('POST', `/users/${ada.id}/invitation`)).url);
  await tab.fill({ Password: PASSWORD, 'Confirm password': PASSWORD });
  await tab.button('Set password').click();
  await tab.isAt('Set up a second factor');
  await inspect(tab, 'enrolment-page');
  await turnOn(tab);
  await tab.button('Done').click();
  await tab.isAt('Your profile');

  const admin = await open(`${context.url}/organizations/${org.name}/users/${ada.id}`, { as: context.admin });
  await admin.button('Reset second factor').click();
  await admin.submit('Reset');
  expect((await org.ok('GET', `/users/${ada.id}/totp`)).enabled).toBe(false);
});

test('an invitation asks someone who has a second factor for a code', async () => {
  const org = await context.createOrganization();
  const ada = await org.addUser('ada');
  const { seed } = await enrol(await org.signInAs(ada), PASSWORD);
  const tab = await open((await org.ok('POST', `/users/${ada.id}/invitation`)).url);
  await tab.fill({ Password: 'a new password', 'Confirm password': 'a new password', Code: codeOf(seed, 1) });
  await inspect(tab, 'invitation-code');
  await tab.button('Set password').click();
  await tab.isAt('Your profile');
});

test('an API key is shown once, works, and is revoked', async () => {
  const tab = await open(`${context.url}/profile`, { as: context.admin });
  await tab.button('Create API key').click();
  await tab.fill({ Title: 'HR / nightly', Expiration: '90' });
  await tab.field('Read-only').check();
  await inspect(tab, 'api-key-form');
  await tab.button('Create').click();
  const script = new Client(context.url, { authorization: `Bearer ${await tab.copy('API key')}` });
  await tab.submit('Done');
  await tab.row('HR / nightly').getByText('Read-only').waitFor();
  await inspect(tab, 'profile');
  expect((await script.get('/api/organizations')).status).toBe(200);
  await tab.button('Revoke key HR / nightly').click();
  await tab.submit('Revoke');
  expect((await script.get('/api/organizations')).status).toBe(401);
});

test('Escape does not discard invitation links that have not been downloaded', async () => {
  const org = await context.createOrganization();
  await org.addUser('ada');
  const tab = await open(`${context.url}/organizations/${org.name}/users`, {
    as: await org.signInAs(await org.addUser('bob', { role: 'admin' })),
  });
  await tab.row('ada').getByRole('checkbox').check();
  await tab.button('Invite').click();
  await tab.button('Create links').click();
  await tab.button('Download CSV').press('Escape');
  await tab.button('Download CSV').click();
  await tab.button('Done').press('Escape');
  await tab.dialog.waitFor({ state: 'detached' });
});

test('the Deleted page marks a user whose credentials were not kept', async () => {
  const org = await context.createOrganization();
  const admin = await org.signInAs(await org.addUser('admin', { role: 'admin' }));
  for (const name of ['earlier', 'recent']) await org.ok('DELETE', `/users/${(await org.addUser(name)).id}`);
  await context.database.sql(`UPDATE deleted_entries SET credentials = NULL WHERE name = 'earlier'`);
  const tab = await open(`${context.url}/organizations/${org.name}/deleted`, { as: admin });
  expect(await tab.row('earlier').innerText()).toContain('Password and second factor not kept');
  expect(await tab.row('recent').innerText()).not.toContain('not kept');
});

test('a platform admin shares the platform with a colleague, and the last one stays', async () => {
  const tab = await open(context.url, { as: context.admin });
  await tab.follow('Platform admins');
  await tab.button('Invite platform admin').click();
  await tab.fill({ Username: 'grace' });
  await tab.button('Create link').click();
  const link = await tab.copy('Link');
  await inspect(tab, 'platform-admin-link');
  await tab.submit('Done');
  await inspect(tab, 'platform-admins');

  await tab.button(`New link for ${ADMIN.username}`).click();
  await tab.sees('revokes their API keys');
  await tab.page.keyboard.press('Escape');
  await tab.dialog.waitFor({ state: 'detached' });

  tab.expectRefusals(409);
  await tab.button(`Remove ${ADMIN.username}`).click();
  await tab.sees('This is your own account');
  await tab.button('Remove').click();
  await tab.sees('This is the last platform admin who can sign in');

  const grace = await open(link);
  await grace.fill({ Password: PASSWORD, 'Confirm password': PASSWORD });
  await grace.button('Set password').click();
  await grace.follow('Platform admins');
  await grace.button(`Remove ${ADMIN.username}`).click();
  await grace.submit('Remove');
  expect((await context.admin.get('/api/session')).status).toBe(401);
});
