import { keyClient, tokenIn } from '../support/credentials.js';
import { Client } from '../support/http.js';
import { CLIENT, useFaultyProvider } from '../support/oidc-providers.js';
import type { TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { Visitor } from '../support/visitor.js';
import { useBrowser } from './support/browser.js';

const provider = useFaultyProvider();
const env: Record<string, string> = {};
beforeAll(() => void (env.OIDC_PRIVATE_ISSUERS = provider.url));
const context = useServer(env);
const open = useBrowser();

let org: TestOrganization;
beforeEach(async () => void (org = await context.createOrganization()));

const visit = (path: string, as = context.admin) =>
  open(`${context.url}/organizations/${org.name}${path}`, { as });
const addAdmin = (userName: string) => org.addUser(userName, { role: 'admin' });

test('"Single sign-on only" names the admins whom it locks out, and asks again if they become more', async () => {
  const method = await org.ok('POST', '/auth-methods/oidc', {
    name: 'staff',
    issuer: provider.url,
    ...CLIENT,
  });
  const token = tokenIn(await org.ok('POST', `/users/${(await addAdmin('ada')).id}/invitation`));
  await new Visitor(context.url).signIn(method, '', { token });
  await org.signInAs(await addAdmin('bob'));

  const tab = await visit('/settings/policies');
  tab.expectRefusals(409);
  const question = tab.page.getByRole('dialog', { name: 'Lock these admins out?' });
  await tab.button('Turn on').last().click();
  await tab.button('Save').click();
  await question.waitFor();
  await tab.page.keyboard.press('Escape');
  await tab.sees('Nothing was changed.');

  await tab.button('Save').click();
  await question.getByText('bob').waitFor();
  await org.signInAs(await addAdmin('cy'));
  await tab.button('Go ahead').click();
  await question.getByText('cy', { exact: true }).waitFor();
  expect(await question.getByRole('listitem').allTextContents()).toEqual(['bob', 'cy']);
  expect(await org.ok('GET', '/policies')).toEqual({});
  await tab.button('Go ahead').click();
  await tab.sees('Policy saved');
});

test('a promotion that removes credentials says so first, and then offers an invitation', async () => {
  const bob = await org.addUser('bob');
  const link = await (await keyClient(context.admin)).ok('POST', `${org.path}/users/${bob.id}/invitation`);
  await new Client(context.url).ok('POST', '/api/invitation/accept', {
    token: tokenIn(link),
    password: 'a password',
  });

  const tab = await visit(`/users/${bob.id}`);
  await tab.button('Edit').click();
  await tab.field('Role').selectOption('Admin');
  await tab.sees('Making them an admin removes their password');
  await tab.submit('Save');
  await tab.sees('This admin has no password or linked account');
  await tab.inspect('locked-out-admin');
  await tab.button('Invite bob').click();
  await tab.button('Create link').click();
  expect(await tab.copy('Link')).toContain('/invitation#');
});

test('admins are warned before they demote themselves or give themselves a past end date', async () => {
  const ada = await addAdmin('ada');
  const tab = await visit(`/users/${ada.id}`, await org.signInAs(ada));
  await tab.button('Edit').click();
  await tab.field('Role').waitFor();
  expect(await tab.dialog.innerText()).not.toContain('your own account');
  await tab.field('Role').selectOption('Member');
  await tab.sees('This is your own account. You will lose access to the admin pages');
  await tab.fill({ 'End date': '2020-01-01' });
  await tab.sees('This is your own account. You will be signed out');
});
