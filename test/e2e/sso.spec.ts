import { randomUUID } from 'node:crypto';
import { TOTP } from 'otpauth';
import { Housekeeping } from '../../src/platform/database/housekeeping.js';
import { eventually } from '../support/eventually.js';
import { Client } from '../support/http.js';
import { CLIENT, useFaultyProvider, useRealProvider } from '../support/oidc-providers.js';
import type { TestOrganization } from '../support/organization.js';
import { startInstance, useServer } from '../support/server.js';
import { messageOf, SSO, Visitor } from '../support/visitor.js';

const METHODS = '/auth-methods/oidc';
const ADA = { email: 'ada@example.org', email_verified: true };

const PROOF = { password: 'a user password' };

const provider = useRealProvider();
const other = useFaultyProvider();
const env: Record<string, string> = { TRUST_PROXY: 'loopback' };
beforeAll(() => void (env.OIDC_PRIVATE_ISSUERS = `${provider.url},${other.url}`));
const context = useServer(env);
beforeAll(() => provider.start(provider.url, context.url));

let org: TestOrganization;
let method: any;
let ada: any;
beforeEach(async () => {
  org = await context.createOrganization();
  method = await org.ok('POST', METHODS, {
    name: 'staff',
    displayName: 'Staff',
    issuer: provider.url,
    ...CLIENT,
  });
  ada = await org.addUser('ada', { email: ADA.email });
});

/** A new subject at the provider. */
function person(claims: object = {}) {
  const subject = randomUUID();
  provider.people.set(subject, claims);
  return subject;
}

/** The username that a new browser ends up with, or else what the page says. */
async function outcome(subject: string, body?: object, through = method) {
  const visitor = new Visitor(context.url);
  const page = await visitor.signIn(through, subject, body);
  return (await visitor.who()) ?? `${page.status} ${messageOf(page)}`;
}

const edit = (values: object) => org.ok('PATCH', `${METHODS}/staff`, values);
const linksOf = (user: { id: string }) => org.ok('GET', `/users/${user.id}/sso-links`);
const userNames = async () => (await org.ok('GET', '/users')).items.map(({ userName }: any) => userName);
const tokenFor = async (user: { id: string }) =>
  new URL((await org.ok('POST', `/users/${user.id}/invitation`)).url).hash.slice(1);

const byPassword = (username = 'ada') =>
  new Client(context.url).send('POST', '/api/session', { organization: org.name, username, ...PROOF });

/** Makes an API key in this browser, and returns what tells whether it still works. */
async function keyOf(visitor: Visitor) {
  const { key } = (await visitor.send('POST', '/api/apikeys', { title: randomUUID() })).body;
  const script = new Client(context.url, { authorization: `Bearer ${key}` });
  await script.ok('GET', '/api/session');
  return async () => (await script.get('/api/session')).status === 200;
}

describe('auth methods', () => {
  test('are listed, read, edited and deleted by name or id, without their secret', async () => {
    expect(method).toEqual({
      id: expect.any(String),
      type: 'oidc',
      name: 'staff',
      displayName: 'Staff',
      issuer: provider.url,
      clientId: CLIENT.clientId,
      scopes: 'openid email profile',
      tokenEndpointAuthMethod: '',
      discoverEndpoints: true,
      allowNewUserCreation: false,
      usernameClaim: null,
      allowedDomains: [],
    });
    expect(await org.ok('GET', METHODS)).toEqual([method]);
    expect(await org.ok('GET', '/auth')).toEqual([method]);
    expect(await org.ok('GET', `${METHODS}/${method.id}`)).toEqual(method);
    const changes = {
      scopes: ['email'],
      tokenEndpointAuthMethod: 'client_secret_basic',
      allowedDomains: ['@Bücher.example'],
    };
    expect(await edit({ ...method, ...changes, clientSecret: '' })).toMatchObject({
      scopes: 'openid email',
      allowedDomains: ['xn--bcher-kva.example'],
    });
    expect(await outcome(person(ADA))).toBe('ada');

    const stranger = await context.createOrganization();
    expect((await stranger.send('DELETE', `${METHODS}/${method.id}`)).status).toBe(404);
    await org.ok('DELETE', '/auth-methods/staff');
    expect(await linksOf(ada)).toEqual([]);
    expect((await new Visitor(context.url).get(`${SSO}/redirect/${method.id}`)).status).toBe(404);
  });

  test('leave people linked when the secret is renewed, and go with their organization', async () => {
    await outcome(person(ADA));
    await edit({ clientSecret: 'renewed' });
    expect((await org.ok('GET', `/users/${ada.id}`)).invitation).toBe('accepted');
    await org.ok('DELETE', `?name=${org.name}`);
    expect(await context.database.sql('SELECT FROM sso_links WHERE user_id = $1', [ada.id])).toEqual([]);
    expect((await new Visitor(context.url).get(`${SSO}/redirect/${method.id}`)).status).toBe(404);
  });

  test('name the field that is wrong', async () => {
    const valid = { name: 'new', issuer: provider.url, ...CLIENT };
    for (const [values, status] of [
      [{ name: 'STAFF' }, 409],
      [{ name: null }, 400],
      [{ issuer: 'id.example.org' }, 400],
      [{ issuer: `${provider.url}?a=b` }, 400],
      [{ issuer: `${provider.url}/.well-known/openid-configuration` }, 400],
      [{ clientId: 'a\nb' }, 400],
      [{ clientSecret: '' }, 400],
      [{ scopes: 'openid "x"' }, 400],
      [{ discoverEndpoints: false }, 400],
      [{ skipMfaVerification: false }, 400],
      [{ tokenEndpointAuthMethod: 'private_key_jwt' }, 400],
      [{ allowedDomains: ['*.example.org'] }, 400],
    ] as const) {
      const { body } = await org.send('POST', METHODS, { ...valid, ...values });
      expect(body).toMatchObject({
        statusCode: status,
        field: expect.stringContaining(Object.keys(values)[0]!),
      });
    }
    expect((await org.send('PATCH', `${METHODS}/staff`, { issuer: null })).body.field).toBe('issuer');
  });

  test('show strangers only what a button needs', async () => {
    const offer = async (name: string) =>
      (await new Client(context.url).get(`${SSO}?organization=${name}`)).body;
    const callbackUrl = `${context.url}${SSO}/callback`;
    expect(await offer(org.name)).toEqual({
      callbackUrl,
      methods: [{ id: method.id, displayName: 'Staff' }],
    });
    expect(await offer('unknown%00')).toEqual({ callbackUrl, methods: [] });
  });

  test('have a test that tells a wrong secret from the right one', async () => {
    expect(await org.ok('POST', `${METHODS}/staff/test`)).toMatchObject({ ok: true, secretAccepted: true });
    for (const tokenEndpointAuthMethod of ['client_secret_basic', 'client_secret_post']) {
      await edit({ clientSecret: 'wrong', tokenEndpointAuthMethod });
      const message = 'The provider does not accept the client ID and secret.';
      expect(await org.ok('POST', `${METHODS}/staff/test`)).toEqual({
        ok: false,
        secretAccepted: false,
        message,
      });
    }
  });

  test('take neither their secret, their links nor a sign-in under way to another issuer', async () => {
    provider.people.set('someone', ADA);
    expect(await outcome('someone')).toBe('ada');
    const visitor = new Visitor(context.url);
    const callback = await visitor.atProvider(await visitor.depart(method), 'someone');
    expect((await org.send('PATCH', `${METHODS}/staff`, { issuer: other.url })).body.field).toBe(
      'clientSecret',
    );
    await edit({ issuer: `${provider.url}/` });
    expect(await linksOf(ada)).toHaveLength(1);

    await edit({ issuer: other.url, clientSecret: 'another' });
    expect(messageOf(await visitor.get(callback))).toMatch(/settings were changed/);
    expect(other.received).toEqual([]);
    expect(await outcome('someone')).toMatch(/^403/);
    expect(await linksOf(ada)).toEqual([]);
  });
});

describe('a sign-in', () => {
  test('uses PKCE, state and nonce, and ends in a session that is audited', async () => {
    const visitor = new Visitor(context.url);
    const out = await visitor.get(`${SSO}/redirect/${method.id}`);
    const random = expect.stringMatching(/^[\w-]{43,}$/);
    expect(Object.fromEntries(new URL(out.headers.location!).searchParams)).toMatchObject({
      response_type: 'code',
      code_challenge_method: 'S256',
      code_challenge: random,
      state: random,
      nonce: random,
    });
    expect(out.headers['set-cookie']).toEqual([expect.stringMatching(/HttpOnly; SameSite=Lax$/)]);
    const back = await visitor.get(await visitor.atProvider(out.headers.location!, person(ADA)));
    expect([back.status, back.headers.location, await visitor.who()]).toEqual([302, '/', 'ada']);
    const { items } = await org.ok('GET', '/audit');
    expect(items.slice(0, 2)).toMatchObject([
      { action: 'session.sign-in', details: { provider: 'staff' } },
      { action: 'sso.link', details: { by: 'verified email' } },
    ]);
  });

  test('works for two tabs at once, on any instance', async () => {
    const second = await startInstance(context.database.url, env);
    try {
      await edit({ allowNewUserCreation: true });
      const subject = person({ email: 'new@example.org', email_verified: true });
      const visitor = new Visitor(context.url);
      const pages = await Promise.all([visitor.depart(method), visitor.depart(method)]);
      const later = await visitor.atProvider(pages[1], subject);
      const earlier = await visitor.atProvider(pages[0], subject);
      const answers = await Promise.all([
        visitor.get(later),
        visitor.get(earlier.replace(context.url, second.url)),
      ]);
      expect(answers.map(({ status }) => status)).toEqual([302, 302]);
      expect(await visitor.who()).toBe('new@example.org');
      expect(await userNames()).toEqual(['ada', 'new@example.org']);
    } finally {
      await second.close();
    }
  });

  test('is for the browser that began it, once, and not for long', async () => {
    const lenient = await org.ok('POST', METHODS, { name: 'lenient', issuer: other.url, ...CLIENT });
    other.faults = { idToken: ADA };
    const [visitor, victim] = [new Visitor(context.url), new Visitor(context.url)];
    const out = await visitor.get(`${SSO}/redirect/${lenient.id}`);
    const callback = await visitor.atProvider(out.headers.location!);
    await victim.depart(lenient);
    for (const url of [callback, `${SSO}/callback`]) {
      expect(messageOf(await victim.get(url))).toMatch(/another browser/);
    }
    expect(await victim.who()).toBeUndefined();
    expect((await visitor.get(callback)).status).toBe(302);
    const cookie = out.headers['set-cookie']![0]!.split(';')[0];
    const replay = await new Client(context.url).get(callback.replace(context.url, ''), { cookie });
    expect(replay.status).toBe(400);

    const late = await victim.atProvider(await victim.depart(lenient));
    await context.database.sql('UPDATE sso_trips SET expires_at = now()');
    expect((await victim.get(late)).status).toBe(400);
  });

  test('keeps the newest ten unfinished sign-ins of a browser', async () => {
    const visitor = new Visitor(context.url);
    const pages = [];
    for (let count = 0; count < 11; count++) pages.push(await visitor.depart(method));
    const subject = person(ADA);
    expect((await visitor.get(await visitor.atProvider(pages[0]!, subject))).status).toBe(400);
    expect((await visitor.get(await visitor.atProvider(pages[1]!, subject))).status).toBe(302);
  });

  const departFrom = (address: string, { id } = method) =>
    new Client(context.url, {}, false).get(`${SSO}/redirect/${id}`, { 'x-forwarded-for': address });

  test("keeps the newest 1,000 unfinished sign-ins of a network, at no other's cost", async () => {
    const [visitor, network] = [new Visitor(context.url), '2001:db8:0:0::/64'];
    const page = await visitor.depart(method);
    await context.database.sql(
      `INSERT INTO sso_trips SELECT n, '{}', now() + n * interval '0.5 s', $1 FROM generate_series(1, 1000) n`,
      [network],
    );
    for (const address of ['2001:db8::1', '2001:db8::2'])
      expect((await departFrom(address)).status).toBe(302);
    const kept = await context.database.sql(
      'SELECT state FROM sso_trips WHERE network = $1 ORDER BY expires_at',
      [network],
    );
    expect([kept.length, kept[0].state]).toEqual([1000, '3']);
    expect((await visitor.get(await visitor.atProvider(page, person(ADA)))).status).toBe(302);
  });

  test("is open to other networks, and to callbacks, while one network's sign-ins are stuck at their start", async () => {
    const busy = await org.ok('POST', METHODS, { name: 'busy', issuer: other.url, ...CLIENT });
    const visitor = new Visitor(context.url);
    const callback = await visitor.atProvider(await visitor.depart(busy));
    const stuck: { destroy(): void }[] = [];
    other.faults = {
      routes: { '/.well-known/openid-configuration': (_, response) => void stuck.push(response) },
    };
    const departures = Array.from({ length: 70 }, () => departFrom('127.0.0.1', busy));
    await eventually(() => expect(stuck.length).toBe(32));
    other.faults = { idToken: ADA };
    expect([(await departFrom('192.0.2.1', busy)).status, (await visitor.get(callback)).status]).toEqual([
      302, 302,
    ]);
    for (const response of stuck) response.destroy();
    await Promise.all(departures);
  });

  test('says so when it is cancelled', async () => {
    expect(await outcome('&cancel')).toMatch(/^400 The sign-in was cancelled/);
  });

  test('leads back only to a page of the app', async () => {
    const visitor = new Visitor(context.url);
    for (const to of ['//evil.example', '/\\evil.example', '/\t/evil.example', 'https://evil.example']) {
      expect((await visitor.send('POST', `${SSO}/redirect/${method.id}`, { to })).body.field).toBe('to');
    }
    expect((await visitor.signIn(method, person(ADA), { to: '/profile?a=b' })).headers.location).toBe(
      '/profile?a=b',
    );
  });
});

describe('linking', () => {
  test('goes by a verified email once, and by the subject from then on', async () => {
    const subject = person({ email: 'ADA@Example.org', email_verified: 'true' });
    expect(await outcome(subject)).toBe('ada');
    await org.addUser('bob', { email: 'bob@example.org' });
    provider.people.set(subject, { email: 'bob@example.org', email_verified: true });
    expect(await outcome(subject)).toBe('ada');
    expect(await outcome(person(ADA))).toMatch(/^403 .*linked to another account/);
    expect(await linksOf(ada)).toMatchObject([{ issuer: provider.url, subject, provider: 'Staff' }]);
  });

  test('never goes by anything less, nor creates a double instead', async () => {
    await edit({ allowNewUserCreation: true, usernameClaim: 'preferred_username' });
    await org.addUser('twin1', { email: 'twin@example.org' });
    await org.addUser('twin2', { email: 'Twin@example.org', active: false });
    for (const email_verified of [false, 'false', undefined, null, 1, 'yes', ['true']]) {
      expect(await outcome(person({ ...ADA, email_verified }))).toMatch(/^403 .*no verified email/);
    }
    expect(await outcome(person({ ...ADA, email: 'twin@example.org' }))).toMatch(/^403 More than one user/);
    expect(await outcome(person({ preferred_username: 'ADA' }))).toMatch(/^403 There is already a user ADA/);
    expect(await userNames()).toEqual(['ada', 'twin1', 'twin2']);
    expect((await org.ok('GET', '/audit?action=session.sign-in-failed')).items[0].details.provider).toBe(
      'staff',
    );
  });

  test('takes no look-alike for an address, and no flag that is about another', async () => {
    await org.addUser('kim', { email: 'kim@example.org' });
    for (const email of ['k\u0131m@example.org', '\u212Aim@example.org']) {
      expect(await outcome(person({ ...ADA, email }))).toMatch(/^403 No user here/);
    }
    const mixed = await org.ok('POST', METHODS, { name: 'mixed', issuer: other.url, ...CLIENT });
    other.faults = { idToken: { email: ADA.email }, userInfo: { ...ADA, email: 'eve@example.org' } };
    expect(await outcome('', undefined, mixed)).toMatch(/^403 .*no verified email/);
  });

  test("stays within the method's organization", async () => {
    const subject = person(ADA);
    await outcome(subject);
    const stranger = await context.createOrganization();
    const theirs = await stranger.ok('POST', METHODS, { name: 'staff', issuer: provider.url, ...CLIENT });
    expect(await outcome(subject, undefined, theirs)).toMatch(/^403 No user here/);
    const visitor = new Visitor(context.url, await org.signInAs(ada));
    await expect(visitor.depart(theirs, PROOF, 'link')).rejects.toThrow(/^404/);
    await expect(visitor.depart(theirs, { token: await tokenFor(ada) })).rejects.toThrow(/^404/);
  });

  test('by invitation needs no email, spends the link, and replaces an earlier account', async () => {
    const earlier = new Visitor(context.url);
    await earlier.signIn(method, person(ADA));
    const [subject, token, second] = [person(), await tokenFor(ada), new Visitor(context.url)];
    const page = await second.depart(method, { token });
    expect(page).not.toContain(token);
    expect(await outcome(subject, { token })).toBe('ada');
    expect(await outcome(subject)).toBe('ada');
    expect(await earlier.who()).toBeUndefined();
    expect(messageOf(await second.get(await second.atProvider(page, person())))).toMatch(
      /invitation is no longer valid/,
    );

    const bob = await org.addUser('bob');
    const bobs = await tokenFor(bob);
    expect(await outcome(subject, { token: bobs })).toMatch(/^403 .*already linked to another user/);
    expect(await outcome(person(), { token: bobs })).toBe('bob');
  });

  test('by invitation, or a password by invitation, closes every earlier way in', async () => {
    const second = await org.ok('POST', METHODS, { name: 'second', issuer: other.url, ...CLIENT });
    const stranger = new Visitor(context.url, await org.signInAs(ada));
    const works = await keyOf(stranger);
    await stranger.signIn(second, '', PROOF, 'link');
    expect(await outcome('', undefined, second)).toBe('ada');

    const subject = person();
    for (let round = 0; round < 2; round++) {
      expect(await outcome(subject, { token: await tokenFor(ada) })).toBe('ada');
      expect(await linksOf(ada)).toMatchObject([{ subject }]);
    }
    expect([await stranger.who(), await works(), (await byPassword()).status]).toEqual([
      undefined,
      false,
      401,
    ]);
    expect(await outcome('', undefined, second)).toMatch(/^403/);

    await org.signInAs(ada);
    expect(await outcome(subject)).toMatch(/^403/);
    expect((await byPassword()).status).toBe(200);
    expect((await org.ok('GET', '/audit?action=sso.unlink')).items[0].details.subject).toBe(subject);
  });

  test('by invitation asks for the second factor', async () => {
    const session = await org.signInAs(ada);
    const [token, early] = [await tokenFor(ada), new Visitor(context.url)];
    const page = await early.depart(method, { token });
    const totp = new TOTP();
    const { recoveryCodes } = await session.ok('POST', '/api/session/totp', {
      ...PROOF,
      secret: totp.secret.base32,
      code: totp.generate(),
    });
    expect((await early.get(await early.atProvider(page, person()))).status).toBe(403);

    const fresh = await tokenFor(ada);
    for (const code of [undefined, 'wrong'])
      await expect(outcome('', { token: fresh, code })).rejects.toThrow(/"code"/);
    expect(await outcome(person(), { token: fresh, code: recoveryCodes[0] })).toBe('ada');
  });

  test("from one's own session needs the password, and that session to last", async () => {
    const visitor = new Visitor(context.url, await org.signInAs(ada));
    const subject = person();
    const callback = await visitor.atProvider(await visitor.depart(method, PROOF, 'link'), subject);
    await expect(visitor.depart(method, { password: 'wrong' }, 'link')).rejects.toThrow(/password is wrong/);
    await visitor.send('DELETE', '/api/session');
    expect(messageOf(await visitor.get(callback))).toMatch(/session .* has ended/);

    async function link(as: string) {
      const browser = new Visitor(context.url);
      await browser.send('POST', '/api/session', { organization: org.name, username: 'ada', ...PROOF });
      return browser.signIn(method, as, PROOF, 'link');
    }
    expect((await link(subject)).headers.location).toBe('/profile');
    expect(await outcome(subject)).toBe('ada');
    expect(messageOf(await link(person()))).toMatch(/An admin can unlink it/);
  });

  test('is undone by an admin, which ends the sessions', async () => {
    const [subject, visitor] = [person(ADA), new Visitor(context.url)];
    await visitor.signIn(method, subject);
    provider.people.set(subject, {});
    await org.ok('DELETE', `/users/${ada.id}/sso-links/${(await linksOf(ada))[0].id}`);
    expect(await visitor.who()).toBeUndefined();
    expect(await outcome(subject)).toMatch(/^403/);
    expect(await outcome(person(ADA))).toBe('ada');
  });

  test("is undone by an admin for themselves, which ends a stranger's session and keys but not their own", async () => {
    await org.ok('PATCH', `/users/${ada.id}`, { role: 'admin' });
    const [admin, stranger] = [new Visitor(context.url, await org.signInAs(ada)), new Visitor(context.url)];
    await stranger.signIn(method, person(ADA));
    const [hers, theirs] = [await keyOf(admin), await keyOf(stranger)];
    await admin.send('DELETE', `${org.path}/users/${ada.id}/sso-links/${(await linksOf(ada))[0].id}`);
    expect([await admin.who(), await hers()]).toEqual(['ada', true]);
    expect([await stranger.who(), await theirs()]).toEqual([undefined, false]);
  });

  test('leaves its latest 1,000 refusals in the audit log, whatever passwords are tried', async () => {
    await outcome(person());
    await context.database.sql(
      `INSERT INTO audit_events (organization_id, actor_kind, actor_name, action, details)
       SELECT organization_id, actor_kind, actor_name, action, details
       FROM (SELECT * FROM audit_events ORDER BY id DESC LIMIT 1) latest, generate_series(1, 999)`,
    );
    await byPassword('unknown');
    await outcome(person());
    expect((await org.ok('GET', '/audit?action=session.sign-in-failed')).total).toBe(1001);
  });
});

describe('new users', () => {
  const ZOE = { email: 'zoe@example.org', email_verified: true, preferred_username: 'zoë' };
  beforeEach(() => edit({ allowNewUserCreation: true }));

  test('become members in no group, named by the claim or else their email', async () => {
    expect(await outcome(person({ ...ZOE, email: 'first@example.org' }))).toBe('first@example.org');
    await edit({ usernameClaim: 'preferred_username' });
    expect(await outcome(person({ ...ZOE, given_name: 'Zoë', family_name: 'a\nb' }))).toBe('zoë');
    expect(await outcome(person({ email: 'unverified@example.org' }))).toBe('unverified@example.org');
    for (const claims of [{}, { preferred_username: 'a\nb' }])
      expect(await outcome(person(claims))).toMatch(/^403 .*no name/);
    const [, , unverified, zoe] = (await org.ok('GET', '/users')).items;
    expect(zoe).toMatchObject({ role: 'member', active: true, email: ZOE.email, displayName: 'Zoë' });
    expect(unverified.email ?? null).toBeNull();
    expect((await org.scim.read(`/Users/${zoe.id}`)).groups).toEqual([]);
  });

  test('can be limited to verified addresses at exactly these domains', async () => {
    await edit({ allowedDomains: ['uni.example'] });
    const at = (email: string, email_verified = true) => outcome(person({ email, email_verified }));
    for (const domain of [
      'evil-uni.example',
      'uni.example.evil.example',
      'x.uni.example',
      'uni.example/x',
      'evil.example@uni.example',
    ]) {
      expect(await at(`a@${domain}`)).toMatch(/^403 Only people/);
    }
    expect(await at('a@uni.example', false)).toMatch(/^403 Only people/);
    expect(await at('a@UNI.example')).toBe('a@UNI.example');
    expect(await outcome(person(ADA))).toBe('ada');
  });

  test.each([{ active: false }, { expires: '2020-01-01T00:00:00Z' }])(
    'are not made of a user with %j',
    async (values) => {
      const bob = await org.addUser('bob', { email: 'bob@example.org' });
      const linked = person(ADA);
      await outcome(linked);
      provider.people.set(linked, ZOE);
      for (const { id } of [ada, bob]) await org.ok('PATCH', `/users/${id}`, values);
      for (const subject of [linked, person({ ...ADA, email: 'bob@example.org' })]) {
        expect(await outcome(subject)).toMatch(/^403 .*disabled or has expired/);
      }
      expect(await userNames()).toEqual(['ada', 'bob']);
      expect(await linksOf(bob)).toEqual([]);
    },
  );

  test('are not made of a deleted user while they can be restored, link and all', async () => {
    const bob = await org.addUser('bob', { email: 'bob@example.org' });
    const subject = person(ADA);
    await outcome(subject);
    provider.people.set(subject, ZOE);
    for (const { id } of [ada, bob]) await org.ok('DELETE', `/users/${id}`);
    await context.server.app.get(Housekeeping).run();
    expect(await outcome(subject)).toMatch(/^403 .*deleted/);
    expect(await outcome(person({ ...ADA, email: 'bob@example.org' }))).toMatch(/^403 .*deleted/);
    await org.ok('POST', `/deleted/${ada.id}/restore`);
    expect(await outcome(subject)).toBe('ada');

    await org.ok('DELETE', `/users/${ada.id}`);
    await org.ok('DELETE', `/deleted/${ada.id}`);
    expect(await outcome(subject)).toBe(ZOE.email);
  });
});

describe('with passwords off', () => {
  const POLICY = '/policies/disable-password-login';

  test('an admin cannot lock themselves out, but can renew the secret', async () => {
    await org.ok('PATCH', `/users/${ada.id}`, { role: 'admin' });
    const admin = new Visitor(context.url, await org.signInAs(ada));
    const status = async (verb: string, route: string, body?: any) =>
      (await admin.send(verb, org.path + route, body)).status;
    const subject = person(ADA);
    expect(await status('POST', POLICY, true)).toBe(409);
    await admin.signIn(method, subject);
    await edit({ clientSecret: 'wrong' });
    expect(await status('POST', POLICY, true)).toBe(409);
    await edit(CLIENT);
    await admin.signIn(method, subject);
    expect(await status('POST', POLICY, true)).toBeLessThan(300);

    for (const values of [
      { clientSecret: 'wrong' },
      { clientId: 'x' },
      { scopes: 'x' },
      { issuer: other.url, ...CLIENT },
    ]) {
      expect(await status('PATCH', `${METHODS}/staff`, values)).toBe(409);
    }
    expect(await status('DELETE', `${METHODS}/staff`)).toBe(409);
    expect(await status('DELETE', `/users/${ada.id}/sso-links/${(await linksOf(ada))[0].id}`)).toBe(409);
    expect((await org.send('DELETE', `${METHODS}/staff`)).status).toBe(409);
    expect(await status('PATCH', `${METHODS}/staff`, { displayName: 'Renamed' })).toBe(200);

    await context.database.sql(`UPDATE auth_methods SET client_secret = 'expired' WHERE id = $1`, [
      method.id,
    ]);
    expect(await status('PATCH', `${METHODS}/staff`, CLIENT)).toBe(200);
    expect(await outcome(subject)).toBe('ada');
    expect(await outcome(person(), { token: await tokenFor(await org.addUser('bob')) })).toBe('bob');

    await admin.signIn(
      await org.ok('POST', METHODS, { name: 'next', issuer: other.url, ...CLIENT }),
      '',
      {},
      'link',
    );
    expect(await status('DELETE', `${METHODS}/staff`)).toBe(204);
  });
});

test("an API key reaches no admin's session through a provider", async () => {
  await org.ok('PATCH', `/users/${ada.id}`, { role: 'admin' });
  const { key } = await (await org.signInAs(ada)).ok('POST', '/api/apikeys', { title: 'job' });
  const job = new Client(context.url, { authorization: `Bearer ${key}` });
  const status = async (verb: string, route: string, body?: object) =>
    (await job.send(verb, org.path + route, body)).status;
  const eve = { email: 'eve@example.org', email_verified: true };
  expect(await status('POST', METHODS, { name: 'own', issuer: other.url, ...CLIENT })).toBe(403);
  expect(await status('PATCH', `/users/${ada.id}`, { email: eve.email })).toBe(403);
  expect((await job.send('POST', `${SSO}/link/${method.id}`)).status).toBe(403);

  // A key can take a member's account in two ways. Neither survives the member's promotion.
  const ways = [
    async (id: string, subject: string) => {
      const { url } = await job.ok('POST', `${org.path}/users/${id}/invitation`);
      return outcome(subject, { token: new URL(url).hash.slice(1) });
    },
    async (id: string, subject: string) => {
      await job.ok('PATCH', `${org.path}/users/${id}`, { email: eve.email });
      const name = await outcome(subject);
      await job.ok('PATCH', `${org.path}/users/${id}`, { email: null });
      return name;
    },
  ];
  for (const take of ways) {
    for (const isRestored of [false, true]) {
      const [{ id, userName }, subject] = [await org.addUser(randomUUID()), person(eve)];
      expect(await take(id, subject)).toBe(userName);
      expect(await status('PATCH', `/users/${id}`, { role: 'admin' })).toBe(403);
      if (isRestored) {
        await job.ok('DELETE', `${org.path}/users/${id}`);
        await job.ok('POST', `${org.path}/deleted/${id}/restore`);
      }
      await org.ok('PATCH', `/users/${id}`, { role: 'admin' });
      expect(await outcome(subject)).toMatch(/^403/);
    }
  }

  const carol = await org.addUser('carol');
  const csv = Buffer.from(`userName,email\ncarol,${eve.email}\n`);
  await job.send('POST', `${org.path}/import`, csv, { 'content-type': 'application/octet-stream' });
  await org.ok('PATCH', `/users/${carol.id}`, { role: 'admin' });
  expect(await outcome(person(eve))).toMatch(/^403 .*that an API key has set/);
  await org.ok('PATCH', `/users/${carol.id}`, { email: 'carol@example.org' });
  // Another value cannot pass for a change of email.
  await org.ok('PATCH', `/users/${carol.id}`, { role: 'member' });
  const rename = Buffer.from('userName,displayName\ncarol,x; email y\n');
  await job.send('POST', `${org.path}/import`, rename, { 'content-type': 'application/octet-stream' });
  expect((await org.ok('GET', `/users/${carol.id}`)).displayName).toBe('x; email y');
  await org.ok('PATCH', `/users/${carol.id}`, { role: 'admin' });
  expect(await outcome(person({ ...ADA, email: 'carol@example.org' }))).toBe('carol');
});
