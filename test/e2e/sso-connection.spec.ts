import { generateKeyPairSync, type KeyObject } from 'node:crypto';
import type { RequestListener } from 'node:http';
import { tokenIn } from '../support/credentials.js';
import { Client } from '../support/http.js';
import { CLIENT, newKey, sendJson, useFaultyProvider } from '../support/oidc-providers.js';
import type { TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { messageOf, SSO, Visitor } from '../support/visitor.js';

const METHOD = '/auth-methods/oidc/staff';
const ADA = { email: 'ada@example.org', email_verified: true };
const SECRET = 'theRightSecret';

const provider = useFaultyProvider();
const env: Record<string, string> = {};
beforeAll(() => void (env.OIDC_PRIVATE_ISSUERS = provider.url));
const context = useServer(env);

let org: TestOrganization;
let method: { id: string };
let ada: { id: string };
beforeEach(async () => {
  org = await context.createOrganization();
  const values = {
    name: 'staff',
    displayName: 'Staff',
    issuer: provider.url,
    ...CLIENT,
    clientSecret: SECRET,
  };
  method = await org.ok('POST', '/auth-methods/oidc', values);
  ada = await org.addUser('ada', { email: ADA.email });
});

const edit = (values: object) => org.ok('PATCH', METHOD, values);
const testConnection = () => org.ok('POST', `${METHOD}/test`);
const answer =
  (body: object, status?: number): RequestListener =>
  (_, response) =>
    sendJson(response, body, status);

/** The username that a new browser is signed in as, or else what the error page says. */
async function signIn(body?: object) {
  const visitor = new Visitor(context.url);
  const page = await visitor.signIn(method, '', body);
  return (await visitor.who()) ?? `${page.status} ${messageOf(page)}`;
}

/** A token endpoint that takes the secret in one place only, and rejects every code. */
function secretOnlyIn(
  place: 'header' | 'body',
  rejection = answer({ error: 'invalid_client' }, 401),
): RequestListener {
  return (request, response) => {
    const sent =
      place === 'header' ? atob(request.headers.authorization?.slice(6) ?? '') : provider.received.at(-1)!;
    (sent.includes(SECRET) ? answer({ error: 'invalid_grant' }, 400) : rejection)(request, response);
  };
}

describe('when the userinfo endpoint fails', () => {
  test.each([401, 403, 404, 503])('with %i, an invited or linked user still signs in', async (status) => {
    provider.faults = { routes: { '/me': answer({}, status) } };
    const token = tokenIn(await org.ok('POST', `/users/${ada.id}/invitation`));
    expect([await signIn({ token }), await signIn()]).toEqual(['ada', 'ada']);
  });

  test("with 401, as at AD FS, the ID token's claims decide a first sign-in", async () => {
    provider.faults = { idToken: { email: ADA.email }, routes: { '/me': answer({}, 401) } };
    expect(await signIn()).toMatch(/^403 .*no verified email/);
    await edit({ allowNewUserCreation: true, usernameClaim: 'upn' });
    provider.faults.idToken = { upn: 'bob' };
    expect(await signIn()).toBe('bob');
  });

  test('for the moment, nobody is created from half a profile', async () => {
    await edit({ allowNewUserCreation: true, usernameClaim: 'upn' });
    provider.faults = { idToken: { upn: 'lovelace' }, userInfo: ADA, routes: { '/me': answer({}, 503) } };
    expect(await signIn()).toMatch(/^502 .*status 503/);
    provider.faults.routes = {};
    expect(await signIn()).toBe('ada');
  });
});

describe('the connection test', () => {
  test.each([
    ['header', 'client_secret_basic', ['client_secret_basic', 'client_secret_post']],
    ['body', 'client_secret_post', undefined],
  ] as const)('finds that the secret belongs in the %s', async (place, wanted, announced) => {
    provider.faults = {
      discovery: { token_endpoint_auth_methods_supported: announced },
      routes: { '/token': secretOnlyIn(place) },
    };
    expect(await testConnection()).toEqual({
      ok: false,
      secretAccepted: false,
      message: expect.stringContaining(wanted),
      tokenEndpointAuthMethod: wanted,
    });
    await edit({ tokenEndpointAuthMethod: wanted });
    expect(await testConnection()).toMatchObject({ ok: true, secretAccepted: true });
  });

  test.each([
    ["Keycloak's answer", answer({ error: 'unauthorized_client' }, 401)],
    ["an older Keycloak's answer", answer({ error: 'unauthorized_client' }, 400)],
    ['a bare 401', ((_, response) => response.writeHead(401).end()) as RequestListener],
  ])('recognizes a wrong secret by %s', async (_, rejection) => {
    provider.faults = { routes: { '/token': secretOnlyIn('header', rejection) } };
    expect(await testConnection()).toMatchObject({ ok: true, secretAccepted: true });
    await edit({ clientSecret: 'wrong' });
    const message = expect.stringContaining('does not accept the client ID and secret');
    expect(await testConnection()).toEqual({ ok: false, secretAccepted: false, message });
    expect(await signIn()).toEqual(message);
  });

  const jwk = (key: KeyObject) => key.export({ format: 'jwk' });
  const pair = newKey();
  const rsa = jwk(pair.publicKey);
  const curve = jwk(generateKeyPairSync('ec', { namedCurve: 'P-256' }).publicKey);
  const testKeys = (keys: unknown, algorithms?: unknown) => {
    provider.faults = {
      discovery: { id_token_signing_alg_values_supported: algorithms },
      routes: { '/token': secretOnlyIn('header'), '/jwks': answer({ keys }) },
    };
    return testConnection();
  };

  test.each<[string, unknown, unknown?]>([
    ['no list of keys', undefined, undefined],
    ['an empty list', [], undefined],
    ['nonsense', [null, 7, 'RSA', { kty: 'RSA' }], undefined],
    [
      'only a key for encryption',
      [
        { ...rsa, use: 'enc' },
        { ...rsa, key_ops: ['encrypt'] },
        { ...rsa, alg: 'RSA-OAEP' },
      ],
      undefined,
    ],
    ['a short key', [jwk(generateKeyPairSync('rsa', { modulusLength: 1024 }).publicKey)], undefined],
    ['a private key', [jwk(pair.privateKey)], undefined],
    ['only signatures with the shared secret', [rsa, { kty: 'oct', k: 'c2VjcmV0' }], ['HS256']],
    ['a key for another algorithm', [curve], ['RS256']],
  ])('fails a provider with %s', async (_, keys, algorithms) => {
    expect(await testKeys(keys, algorithms)).toMatchObject({
      ok: false,
      message: expect.stringContaining('no signing key'),
    });
  });

  test('passes a provider with one usable key among others, and fails one whose keys cannot be fetched', async () => {
    expect((await testKeys([{ ...rsa, use: 'enc' }, curve], ['RS256', 'ES256'])).ok).toBe(true);
    provider.faults.routes!['/jwks'] = answer({}, 404);
    expect(await testConnection()).toMatchObject({
      ok: false,
      message: expect.stringContaining('/jwks answered with status 404'),
    });
  });
});

test('clearing the display name puts the name on the button', async () => {
  expect((await edit({ scopes: 'email' })).displayName).toBe('Staff');
  expect((await edit({ displayName: '' })).displayName).toBe('staff');
  expect((await edit({ name: 'campus', displayName: '' })).displayName).toBe('campus');
});

describe('under "Single sign-on only"', () => {
  const options = () => new Client(context.url).ok('GET', `${SSO}?organization=${org.name}`);
  let admin: Visitor;
  beforeEach(async () => {
    await org.ok('PATCH', `/users/${ada.id}`, { role: 'admin' });
    provider.faults = { idToken: ADA };
    admin = new Visitor(context.url);
    await admin.signIn(method);
    await org.ok('POST', '/policies/disable-password-login', true);
  });

  test('the sign-in page is told so', async () => {
    expect((await options()).singleSignOnOnly).toBe(true);
    await org.ok('DELETE', '/policies/disable-password-login');
    expect(await options()).not.toHaveProperty('singleSignOnOnly');
  });

  test('an admin can change how the secret is sent only if the provider accepts the new way', async () => {
    const change = async () =>
      (await admin.send('PATCH', org.path + METHOD, { tokenEndpointAuthMethod: 'client_secret_post' }))
        .status;
    provider.faults = { routes: { '/token': secretOnlyIn('header') } };
    expect(await change()).toBe(409);
    provider.faults = { routes: { '/token': secretOnlyIn('body') } };
    expect(await change()).toBe(200);
  });
});

test("the error page links to the organization's sign-in page", async () => {
  const visitor = new Visitor(context.url);
  const linkAt = async (url: string) => /<a href="(.*?)">/.exec((await visitor.get(url)).text)![1];
  const callback = await visitor.atProvider(await visitor.depart(method));
  provider.faults = { discovery: { issuer: 7 } };
  // In turn: it cannot start, it fails at the callback, and it is already finished.
  for (const url of [`${SSO}/redirect/${method.id}`, callback, callback]) {
    expect(await linkAt(url)).toBe(`/sign-in?organization=${org.name}`);
  }
  expect(await linkAt(`${SSO}/callback?state=${'0'.repeat(64)}%22%3E%3Cb%3E`)).toBe('/sign-in');
});
