import { createSocket } from 'node:dgram';
import { promises as dns } from 'node:dns';
import { once } from 'node:events';
import type { RequestListener } from 'node:http';
import { useDisposables } from '../support/disposables.js';
import { eventually } from '../support/eventually.js';
import {
  CLIENT,
  type Faults,
  newKey,
  sendJson,
  useFaultyProvider,
  useListener,
} from '../support/oidc-providers.js';
import { createOrganization, signIn, type TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { messageOf, SSO, Visitor } from '../support/visitor.js';

const DISCOVERY = '/.well-known/openid-configuration';
const ADA = { email: 'ada@example.org', email_verified: true };

const provider = useFaultyProvider();
const silent = useListener(() => undefined);
/** Stands for a service on the host's network. */
const inside = useListener();
const env: Record<string, string> = {};
beforeAll(() => void (env.OIDC_PRIVATE_ISSUERS = `${provider.url}, ${silent.url}/`));
const context = useServer(env);
const disposables = useDisposables(afterAll);

let org: TestOrganization;
let method: { id: string };
const add = (issuer: string, name = issuer) =>
  org.send('POST', '/auth-methods/oidc', { name, issuer, ...CLIENT });
const check = ({ id }: { id: string }) => org.ok('POST', `/auth-methods/oidc/${id}/test`);

beforeAll(async () => {
  org = await context.createOrganization();
  await org.addUser('ada', { email: ADA.email });
  method = (await add(provider.url)).body;
});
afterEach(() => expect(inside.connections).toBe(0));

/** Makes a first sign-in, which needs every endpoint, and returns the page that the browser stops at. */
async function attempt(faults: Faults, through = method) {
  if (through === method) await context.database.sql('DELETE FROM sso_links');
  provider.faults = { ...faults, userInfo: { ...ADA, ...faults.userInfo } };
  const visitor = new Visitor(context.url);
  let page = await visitor.get(`${SSO}/redirect/${through.id}`);
  if (page.headers.location) page = await visitor.get(await visitor.atProvider(page.headers.location));
  return { status: page.status, message: messageOf(page), who: await visitor.who() };
}

const stopped = (status: number, message: RegExp) => ({
  status,
  message: expect.stringMatching(message),
  who: undefined,
});
const at = (path: string, handle: RequestListener): Faults => ({ routes: { [path]: handle } });

test('the faulty provider signs people in while it has no fault', async () => {
  expect(await attempt({})).toEqual({ status: 302, who: 'ada' });
  expect(await attempt({ idToken: ADA, userInfo: { sub: 'never asked for' } })).toEqual({
    status: 302,
    who: 'ada',
  });
});

test('the connection test does not call a secret accepted if the provider did not check it', async () => {
  provider.faults = at('/token', (_, response) => sendJson(response, { error: 'invalid_grant' }, 400));
  expect(await check(method)).toMatchObject({ ok: true, secretAccepted: false });
});

describe('a provider that is wrong', () => {
  const endless: RequestListener = (_, response) => {
    const more = () => void response.write(' '.repeat(65_536), (error) => error || more());
    more();
  };

  test.each<[string, Faults, number, RegExp]>([
    ['another nonce', { idToken: { nonce: 'other' } }, 400, /"nonce"/],
    ['no nonce', { idToken: { nonce: undefined } }, 400, /"nonce"/],
    ['another audience', { idToken: { aud: 'other' } }, 400, /"aud"/],
    ['another issuer in the token', { idToken: { iss: 'https://other.example' } }, 400, /"iss"/],
    ['an expired token', { idToken: { exp: 1000 } }, 400, /"exp"/],
    ['another key', { signWith: newKey().privateKey }, 400, /signature/],
    ['no signature', { signWith: 'none' }, 400, /"alg"/],
    [
      'no signature, as announced',
      { signWith: 'none', discovery: { id_token_signing_alg_values_supported: ['none'] } },
      400,
      /not valid/,
    ],
    [
      'a subject that cannot be stored',
      { idToken: { sub: 'a\0' }, userInfo: { sub: 'a\0' } },
      400,
      /no usable subject/,
    ],
    ["someone else's profile", { userInfo: { sub: 'other' } }, 400, /"sub"/],
    [
      'no ID token',
      at('/token', (_, r) => sendJson(r, { access_token: 'a', token_type: 'bearer' })),
      400,
      /"id_token"/,
    ],
    [
      'another name for itself',
      { discovery: { issuer: 'https://other.example' } },
      400,
      /its issuer is https:..other/,
    ],
    ['no token endpoint', { discovery: { token_endpoint: 7 } }, 400, /no valid token_endpoint/],
    ['a web page for a document', at(DISCOVERY, (_, r) => r.end('<html>')), 400, /not a discovery document/],
    ['no document', at(DISCOVERY, (_, r) => r.writeHead(404).end()), 400, /status 404/],
    ['an endless document', at(DISCOVERY, endless), 400, /more than 512 kB/],
    ['endless keys', at('/jwks', endless), 400, /more than 512 kB/],
    [
      'a web page for a token',
      at('/token', (_, r) => r.end('<html>')),
      400,
      /not with a valid OpenID Connect response/,
    ],
    ['status 503', at('/token', (_, r) => r.writeHead(503).end()), 502, /status 503/],
    [
      'a dropped connection',
      at('/me', (request) => request.socket.destroy()),
      502,
      /cannot be reached \(ECONNRESET\)/,
    ],
    ['half an answer', at('/token', (_, r) => r.write('{', () => r.destroy())), 502, /cannot be reached/],
  ])('%s', async (_, faults, status, message) => {
    expect(await attempt(faults)).toEqual(stopped(status, message));
  });

  test('cannot put markup on the page', async () => {
    const visitor = new Visitor(context.url);
    provider.faults = { discovery: { issuer: 'x:<script>alert(1)</script>' } };
    const page = await visitor.get(`${SSO}/redirect/${method.id}`);
    expect(messageOf(page)).toContain('<script>');
    expect(page.text).not.toContain('<script>');
  });
});

test('a provider that hangs is given up on, and meanwhile holds up nothing else', async () => {
  const slow = (await add(silent.url)).body;
  silent.handle = (_, response) => void response.write('{');
  let waiting = true;
  const many = Promise.all(Array.from({ length: 40 }, () => attempt({}, slow))).finally(
    () => (waiting = false),
  );
  await eventually(() => expect(silent.connections).toBe(32));
  await org.scim.read('/Users');
  await signIn(context.url);
  expect((await attempt({})).who).toBe('ada');
  expect(waiting).toBe(true);
  const pages = await many;
  expect(pages).toContainEqual(stopped(502, /took too long/));
  expect(pages).toContainEqual(stopped(502, /Too many sign-ins/));
});

describe('the rule on issuers', () => {
  const REFUSAL = /is not https at a public address.*OIDC_PRIVATE_ISSUERS/;
  /** Names that our own DNS server, on loopback, answers with 127.0.0.1. It knows no other. */
  const known = new Set<string>();
  const nameServer = createSocket('udp4');
  const usual = dns.getServers();
  beforeAll(async () => {
    nameServer.on('message', (query, { port, address }) => {
      const end = query.indexOf(0, 12);
      const found =
        known.has(query.toString('latin1', 13, 13 + query[12]!)) && query.readUInt16BE(end + 1) === 1;
      const head = Buffer.from([query[0]!, query[1]!, 0x81, 0x80, 0, 1, 0, Number(found), 0, 0, 0, 0]);
      const record = found ? [0xc0, 12, 0, 1, 0, 1, 0, 0, 0, 0, 0, 4, 127, 0, 0, 1] : [];
      nameServer.send(Buffer.concat([head, query.subarray(12, end + 5), Buffer.from(record)]), port, address);
    });
    await once(nameServer.bind(0, '127.0.0.1'), 'listening');
    dns.setServers([`127.0.0.1:${nameServer.address().port}`]);
  });
  afterAll(() => {
    dns.setServers(usual);
    nameServer.close();
  });

  test('refuses to store a private issuer that is not listed', async () => {
    known.add('private');
    const hosts = ['127.0.0.1', 'localhost', '2130706433', '[::ffff:127.0.0.1]', 'private.test'];
    const issuers = [
      inside.url,
      `${provider.url}/other`,
      ...hosts.map((host) => `https://${host}:${inside.port}`),
    ];
    for (const issuer of issuers) {
      const refused = {
        statusCode: 400,
        field: 'issuer',
        message: expect.stringContaining('OIDC_PRIVATE_ISSUERS'),
      };
      expect((await add(issuer)).body).toEqual(refused);
      expect(
        (await org.send('PATCH', `/auth-methods/oidc/${method.id}`, { issuer, ...CLIENT })).body,
      ).toEqual(refused);
    }
  });

  test('judges the address that a name has when connecting', async () => {
    const later = (await add(`https://later.test:${inside.port}`)).body;
    expect(await attempt({}, later)).toEqual(stopped(502, /not found in DNS/));
    known.add('later');
    expect(await attempt({}, later)).toEqual(stopped(400, REFUSAL));
    expect(await check(later)).toMatchObject({ ok: false, message: expect.stringMatching(REFUSAL) });
  });

  test('holds for a stored issuer that is no longer listed, which stays editable', async () => {
    const { id } = (await add(provider.url, 'unlisted')).body;
    await context.database.sql('UPDATE auth_methods SET issuer = $1 WHERE id = $2', [inside.url, id]);
    expect(await attempt({}, { id })).toEqual(stopped(400, REFUSAL));
    await org.ok('PATCH', `/auth-methods/oidc/${id}`, { issuer: inside.url, displayName: 'Old' });
  });

  test.each(['authorization_endpoint', 'token_endpoint', 'userinfo_endpoint', 'jwks_uri'])(
    'covers %s',
    async (key) => {
      known.add('private');
      for (const url of [inside.url, `https://private.test:${inside.port}`]) {
        expect(await attempt({ discovery: { [key]: url } })).toEqual(stopped(400, REFUSAL));
      }
    },
  );

  test('covers endpoints that are not used', async () => {
    expect(await attempt({ discovery: { revocation_endpoint: inside.url } })).toEqual(stopped(400, REFUSAL));
  });

  test.each([DISCOVERY, '/token', '/me', '/jwks'])('follows no redirect from %s', async (path) => {
    const faults = at(path, (_, response) => response.writeHead(307, { location: inside.url }).end());
    expect(await attempt(faults)).toEqual(stopped(400, /redirect/));
  });
});

test('the secret and the code reach no log, answer or audit record, even if the provider repeats them', async () => {
  const secret = 'a-secret-that-no-escaping-changes';
  const server = await disposables.server({ ...env, DATABASE_URL: context.database.url, LOG_LEVEL: 'debug' });
  const own = await createOrganization(await signIn(server.url));
  const body = {
    ...CLIENT,
    name: 'p',
    issuer: provider.url,
    clientSecret: `${secret}-1`,
    allowNewUserCreation: true,
  };
  const created = await own.ok('POST', '/auth-methods/oidc', body);
  const edit = { clientSecret: `${secret}-2`, tokenEndpointAuthMethod: 'client_secret_post' };
  const seen = [created, await own.ok('PATCH', '/auth-methods/oidc/p', edit), await own.ok('GET', '/auth')];
  const codes: string[] = [];
  const echo = at('/token', (_, response) => {
    sendJson(response, { error: secret, error_description: provider.received.at(-1) }, 400);
  });
  for (const faults of [
    { idToken: ADA },
    echo,
    at('/token', (_, r) => r.setHeader('content-type', 'application/json').end(secret)),
  ]) {
    provider.faults = faults;
    const visitor = new Visitor(server.url);
    const callback = await visitor.atProvider(await visitor.depart(created));
    codes.push(new URL(callback).searchParams.get('code')!);
    seen.push(await visitor.get(callback), await own.ok('POST', '/auth-methods/oidc/p/test'));
  }
  seen.push(await own.ok('GET', '/audit'));
  await server.stop();
  const all = JSON.stringify(seen) + server.output.stderr + server.output.stdout;
  expect(provider.received.join()).toContain(`${secret}-2`);
  expect(all).toMatch(/auth-method\.update.*oidc\/callback/s);
  for (const text of [secret.slice(0, 8), 'the-access-token', ...codes]) expect(all).not.toContain(text);
});
