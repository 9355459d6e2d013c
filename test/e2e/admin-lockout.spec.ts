import { enrol, keyClient, tokenIn } from '../support/credentials.js';
import { Client } from '../support/http.js';
import { CLIENT, useFaultyProvider } from '../support/oidc-providers.js';
import type { TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { Visitor } from '../support/visitor.js';

const POLICY = '/policies/disable-password-login';
const METHODS = '/auth-methods/oidc';
const password = 'a user password';

const providers = { staff: useFaultyProvider(), guests: useFaultyProvider() };
const env: Record<string, string> = {};
beforeAll(() => void (env.OIDC_PRIVATE_ISSUERS = `${providers.staff.url},${providers.guests.url}`));
const context = useServer(env);

let org: TestOrganization;
const methods: Record<string, { id: string }> = {};
beforeEach(async () => {
  org = await context.createOrganization();
  for (const [name, { url }] of Object.entries(providers))
    methods[name] = await org.ok('POST', METHODS, { name, issuer: url, ...CLIENT });
});

/** Signs in through a provider whose account has this name, and this verified address at example.org. */
async function throughProvider(name: keyof typeof providers, sub: string) {
  const claims = { sub, email: `${sub}@example.org`, email_verified: true };
  providers[name].faults = { idToken: claims, userInfo: claims };
  const browser = new Visitor(context.url);
  await browser.signIn(methods[name]!);
  expect(await browser.who()).toBe(sub);
  return browser;
}

/** An admin with just one way to sign in. */
async function addAdmin(userName: string, method: 'password' | keyof typeof providers) {
  const user = await org.addUser(userName, { role: 'admin', email: `${userName}@example.org` });
  const browser =
    method === 'password'
      ? new Visitor(context.url, await org.signInAs(user))
      : await throughProvider(method, userName);
  const send = (verb: string, route: string, body?: any) => browser.send(verb, org.path + route, body);
  return { id: user.id as string, send };
}

const named = ({ status, body }: { status: number; body: any }) => [
  status,
  body?.lockout?.admins.map(({ userName }: any) => userName),
];
const audited = async (action: string) => (await org.ok('GET', `/audit?action=${action}`)).items;
const signInOf = ({ id }: { id: string }) => org.ok('GET', `/users/${id}/sign-in`);

describe('turning passwords off', () => {
  test('names the admins who have only a password, and goes ahead only for that very list', async () => {
    const ada = await addAdmin('ada', 'staff');
    const bob = await addAdmin('bob', 'password');
    await org.addUser('never-invited', { role: 'admin' });
    await org.ok('PATCH', `/users/${(await addAdmin('disabled', 'password')).id}`, { active: false });

    const asked = await ada.send('POST', POLICY, true);
    expect(named(asked)).toEqual([409, ['bob']]);
    expect(asked.body.message).toMatch(/: bob\. .*\?confirm=true/);
    await addAdmin('cy', 'password');
    const confirm = ({ body }: any) =>
      ada.send('POST', `${POLICY}?confirm=true&lockout=${body.lockout.id}`, true);
    const askedAgain = await confirm(asked);
    expect(named(askedAgain)).toEqual([409, ['bob', 'cy']]);
    expect([await org.ok('GET', '/policies'), (await signInOf(bob)).methods]).toEqual([{}, ['password']]);

    expect((await confirm(askedAgain)).status).toBe(200);
    expect([(await signInOf(ada)).methods, (await signInOf(bob)).methods]).toEqual([['sso'], []]);
    expect(await audited('lockout')).toMatchObject([
      { actor: { name: 'ada' }, details: { admins: 'bob, cy' } },
    ]);
  });

  test('is refused to a platform admin too, even when confirmed, if no active admin would be left', async () => {
    await addAdmin('bob', 'password');
    const ada = await addAdmin('ada', 'staff');
    await org.ok('PATCH', `/users/${ada.id}`, { active: false });
    const refused = await org.send('POST', `${POLICY}?confirm=true`, true);
    expect(named(refused)).toEqual([409, undefined]);
    expect(refused.body.message).toMatch(/^No admin .* lock out bob\./);
    await org.ok('PATCH', `/users/${ada.id}`, { active: true });
    await org.ok('POST', `${POLICY}?confirm=true`, true);
  });
});

describe.each(['off', 'on'])('with passwords %s', (passwords) => {
  let ada: Awaited<ReturnType<typeof addAdmin>>;
  let bob: typeof ada;
  beforeEach(async () => {
    [ada, bob] = [await addAdmin('ada', 'staff'), await addAdmin('bob', 'guests')];
    if (passwords === 'off') await org.ok('POST', POLICY, true);
  });
  const linkOf = async ({ id }: { id: string }) =>
    `/users/${id}/sso-links/${(await org.ok('GET', `/users/${id}/sso-links`))[0].id}`;

  test('taking away a provider or a link names the admins who depend on it, and never takes the last', async () => {
    const moved = { issuer: providers.staff.url, ...CLIENT };
    expect(named(await ada.send('PATCH', `${METHODS}/guests`, moved))).toEqual([409, ['bob']]);
    expect(named(await ada.send('DELETE', await linkOf(bob)))).toEqual([409, ['bob']]);
    expect(named(await ada.send('DELETE', `${METHODS}/guests`))).toEqual([409, ['bob']]);
    await throughProvider('guests', 'bob');
    expect((await ada.send('DELETE', `${METHODS}/guests?confirm=true`)).status).toBe(204);

    await org.ok('POST', METHODS, { name: 'unused', issuer: providers.guests.url, ...CLIENT });
    for (const route of [`${METHODS}/staff`, await linkOf(ada)])
      expect(named(await org.send('DELETE', `${route}?confirm=true`))).toEqual([409, undefined]);
    await throughProvider('staff', 'ada');
  });

  test(`an admin who removes their own last link is ${passwords === 'on' ? 'asked' : 'refused'}`, async () => {
    const route = await linkOf(ada);
    expect(named(await ada.send('DELETE', route))).toEqual([409, passwords === 'on' ? ['ada'] : undefined]);
    expect((await ada.send('DELETE', `${route}?confirm=true`)).status).toBe(passwords === 'on' ? 204 : 409);
  });

  test(`new settings for a provider raise ${passwords === 'on' ? 'no' : 'a'} question`, async () => {
    const { status, body } = await ada.send('PATCH', `${METHODS}/guests`, { scopes: 'openid email' });
    expect([status, body.lockout?.admins]).toEqual(
      passwords === 'on' ? [200, undefined] : [409, [{ id: bob.id, userName: 'bob', certain: false }]],
    );
  });
});

describe('making a member an admin', () => {
  const recordsAfterPromotion = async (user: { id: string }) => {
    const { total } = await org.ok('GET', '/audit');
    await org.ok('PATCH', `/users/${user.id}`, { role: 'admin' });
    const after = await org.ok('GET', '/audit');
    return after.items
      .slice(0, after.total - total)
      .map(({ action }: any) => action)
      .sort();
  };

  test("announces and records the removal of credentials that came through an API key's invitation", async () => {
    const [bob, key] = [await org.addUser('bob'), await keyClient(context.admin)];
    const browser = new Client(context.url);
    const token = tokenIn(await key.ok('POST', `${org.path}/users/${bob.id}/invitation`));
    await browser.ok('POST', '/api/invitation/accept', { token, password });
    await keyClient(browser);
    await enrol(browser, password);
    await org.ok('PATCH', `/users/${bob.id}?preview=true`, { role: 'admin' });
    expect(await signInOf(bob)).toEqual({ methods: ['password'], promotionRemovesCredentials: true });
    expect(await recordsAfterPromotion(bob)).toEqual([
      'api-key.revoke',
      'credentials.remove',
      'totp.reset',
      'user.update',
    ]);
    expect(await signInOf(bob)).toEqual({ methods: [], promotionRemovesCredentials: false });
  });

  test('does the same for a link made by an email address that an API key has set', async () => {
    const key = await keyClient(context.admin);
    const bob = await key.ok('POST', `${org.path}/users`, { userName: 'bob', email: 'bob@example.org' });
    await throughProvider('staff', 'bob');
    expect(await signInOf(bob)).toEqual({ methods: ['sso'], promotionRemovesCredentials: true });
    expect(await recordsAfterPromotion(bob)).toEqual(['credentials.remove', 'sso.unlink', 'user.update']);
  });

  test('takes nothing from anyone else', async () => {
    const bob = await org.addUser('bob');
    await org.signInAs(bob);
    expect(await recordsAfterPromotion(bob)).toEqual(['user.update']);
    expect(await signInOf(bob)).toEqual({ methods: ['password'], promotionRemovesCredentials: false });
  });
});
