import { CLIENT, sendJson, useFaultyProvider, useRealProvider } from '../support/oidc-providers.js';
import { ADMIN, type TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { useBrowser } from './support/browser.js';
import type { Tab } from './support/tab.js';

const PHONE = { viewport: { width: 375, height: 740 } };
const BUTTON = 'Sign in with Campus';

const provider = useRealProvider();
const faulty = useFaultyProvider();
const env = { OIDC_PRIVATE_ISSUERS: '' };
// Another site than Rollcall's 127.0.0.1, so that the cookies' SameSite is put to the test.
const issuer = () => `http://localhost:${provider.port}`;
beforeAll(() => void (env.OIDC_PRIVATE_ISSUERS = `${issuer()},${faulty.url}`));
const context = useServer(env);
beforeAll(() => provider.start(issuer(), context.url));
const browser = useBrowser();

let org: TestOrganization;
beforeEach(async () => void (org = await context.createOrganization()));

const addProvider = () =>
  org.ok('POST', '/auth-methods/oidc', {
    name: 'campus',
    displayName: 'Campus',
    issuer: issuer(),
    ...CLIENT,
  });

async function open(path: string, options?: Parameters<typeof browser>[1]) {
  const tab = await browser(new URL(path, context.url).href, options);
  tab.expectVisits(issuer());
  return tab;
}

async function atProvider(tab: Tab, login: string) {
  await tab.fill({ Login: login });
  await tab.button('Continue').click();
}

test('an admin adds a provider, mends its secret, and deletes it; meanwhile a newcomer joins', async () => {
  const tab = await open(`/organizations/${org.name}/settings/sso`, { as: context.admin });
  tab.expectRefusals(400);
  expect(await tab.copy('Callback address')).toBe(`${context.url}/api/auth/sso/oidc/callback`);
  await tab.button('Add provider').click();
  await tab.fill({ Name: 'campus', 'Display name': 'Campus', Issuer: provider.url });
  await tab.fill({ 'Client ID': CLIENT.clientId, 'Client secret': 'mistyped' });
  await tab.field('Create users who are not yet here').check();
  await tab.sees('anyone in the world');
  await tab.button('Add', tab.dialog).click();
  expect(await tab.errorAt('Issuer')).toContain('OIDC_PRIVATE_ISSUERS');
  await tab.inspect('sso-form');
  await tab.submit('Add', { Issuer: issuer(), 'Email domains': 'uni.example, lab.example' });

  await tab.button('Test connection').click();
  await tab.sees('does not accept the client ID and secret');
  await tab.button('Edit Campus').click();
  await tab.submit('Save', { 'Client secret': CLIENT.clientSecret });
  await tab.button('Test connection').click();
  await tab.sees('accepts the client ID and secret');
  await tab.inspect('sso-settings');
  await tab.page.setViewportSize(PHONE.viewport);
  await tab.inspect('sso-settings-phone');

  provider.people.set('zoe', { email: 'zoe@lab.example', email_verified: true });
  const newcomer = await open(await tab.copy('Sign-in page for your people'), PHONE);
  await newcomer.button(BUTTON).waitFor();
  await newcomer.inspect('sso-sign-in-phone');
  await newcomer.button(BUTTON).click();
  await atProvider(newcomer, 'zoe');
  await newcomer.isAt('Your profile');
  await newcomer.sees('zoe@lab.example');

  await tab.button('Delete Campus').click();
  await tab.submit('Delete');
  expect(await org.ok('GET', '/auth')).toEqual([]);
});

test('two tabs sign in at once, and each comes back to its own page', async () => {
  await addProvider();
  await org.addUser('ada', { email: 'ada@uni.example', role: 'admin' });
  provider.people.set('ada', { email: 'ada@uni.example', email_verified: true });
  const paths = ['groups', 'users'].map((page) => `/organizations/${org.name}/${page}`);
  const first = (await open(paths[0]!)).page;
  const pages = [first, await first.context().newPage()];
  await pages[1]!.goto(paths[1]!);
  for (const page of pages) {
    await page.getByLabel('Organization').fill(org.name);
    await page.getByRole('button', { name: BUTTON }).click();
    await page.getByLabel('Login').fill('ada');
  }
  for (const page of pages) {
    await page.getByRole('button', { name: 'Continue' }).click();
    await page.getByRole('button', { name: /^Account/ }).waitFor();
  }
  expect(pages.map((page) => new URL(page.url()).pathname)).toEqual(paths);
});

test('without an email, a person is refused, then linked by invitation, unlinked, and linked from their profile', async () => {
  await addProvider();
  const bob = await org.addUser('bob');
  const tab = await open(`/sign-in?organization=${org.name}`);
  tab.expectRefusals(401, 403);
  await tab.button(BUTTON).click();
  await atProvider(tab, 'bob');
  await tab.isAt('Single sign-on failed');
  await tab.sees('Ask an admin for an invitation link');
  await tab.inspect('sso-refused');

  await tab.page.goto((await org.ok('POST', `/users/${bob.id}/invitation`)).url);
  await tab.button(BUTTON).waitFor();
  await tab.inspect('sso-invitation');
  await tab.button(BUTTON).click();
  await tab.isAt('Your profile');

  const admin = await open(`/organizations/${org.name}/users/${bob.id}`, { as: context.admin });
  await admin.button('Unlink Campus').waitFor();
  await admin.inspect('sso-user');
  await admin.button('Unlink Campus').click();
  await admin.submit('Unlink');

  const own = await open('/profile', { as: await org.signInAs(bob, 'the password of bob') });
  await own.button('Link Campus').click();
  await own.fill({ 'Your password': 'the password of bob' });
  await own.inspect('sso-link');
  await own.button('Continue').click();
  await atProvider(own, 'bob');
  await own.row('Campus').waitFor();
  await own.inspect('sso-profile');
});

test('the form warns of a new client ID, saves only what it shows, and applies what the connection test found', async () => {
  await org.ok('POST', '/auth-methods/oidc', {
    name: 'campus',
    displayName: 'Campus',
    issuer: faulty.url,
    ...CLIENT,
  });
  faulty.faults = {
    discovery: { token_endpoint_auth_methods_supported: ['client_secret_post', 'client_secret_basic'] },
    routes: {
      '/token': ({ headers }, response) =>
        sendJson(response, { error: headers.authorization ? 'invalid_grant' : 'invalid_client' }, 400),
    },
  };
  const tab = await open(`/organizations/${org.name}/settings/sso`, { as: context.admin });
  await tab.button('Edit Campus').click();
  await tab.fill({ 'Client ID': 'another' });
  await tab.sees('changing the client ID breaks every linked account');
  await tab.field('Create users who are not yet here').check();
  await tab.fill({ 'Client ID': CLIENT.clientId, 'Email domains': 'not a domain' });
  await tab.field('Create users who are not yet here').uncheck();
  await tab.submit('Save');
  await tab.sees('Nothing changed');

  await tab.button('Test connection').click();
  await tab.button('Use client_secret_basic').waitFor();
  await tab.inspect('sso-basic-only');
  await tab.button('Use client_secret_basic').click();
  await tab.sees('The provider answers.');

  await tab.button('Edit Campus').click();
  expect(await tab.field('Client authentication').inputValue()).toBe('client_secret_basic');
  await tab.field('Client authentication').selectOption('Automatic');
  await tab.submit('Save', { 'Display name': '' });
  await tab.button('Edit campus').waitFor();
  expect(await org.ok('GET', '/auth')).toMatchObject([{ tokenEndpointAuthMethod: '', allowedDomains: [] }]);
});

test('under "Single sign-on only" the sign-in page asks for no password, also after a failed sign-in', async () => {
  await addProvider();
  await org.ok('POST', '/policies/disable-password-login', true);
  const tab = await open(`/sign-in?organization=${org.name}`, PHONE);
  tab.expectRefusals(403);
  await tab.button(BUTTON).click();
  await atProvider(tab, 'a stranger');
  await tab.follow('Back to Rollcall');
  await tab.button(BUTTON).waitFor();
  expect(await tab.field('Password').count()).toBe(0);
  await tab.inspect('sso-only');

  await tab.button('Use another account').click();
  await tab.fill({ Organization: org.name });
  await tab.sees('uses single sign-on instead of passwords');
  await tab.signIn(ADMIN.username, ADMIN.password);
  await tab.page.getByRole('button', { name: /^Account/ }).waitFor();
});
