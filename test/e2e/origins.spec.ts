import { useDisposables } from '../support/disposables.js';
import { Client, type Headers } from '../support/http.js';
import { ADMIN } from '../support/organization.js';
import { startInstance, useServer } from '../support/server.js';

const PUBLIC = 'https://id.example.org';
const FORWARDED = {
  'x-forwarded-for': '198.51.100.9, 192.0.2.7',
  'x-forwarded-proto': 'https',
  'x-forwarded-host': 'id.example.org',
};

const context = useServer();
const { keep } = useDisposables(afterEach);

async function instance(env: Record<string, string>) {
  return keep(await startInstance(context.database.url, env), (server) => server.close()).url;
}

/** What a browser that signs in with these headers is given, and what is recorded of it. */
async function visit(url: string, headers: Headers) {
  const org = await context.createOrganization();
  const user = await org.addUser('ada');
  const client = new Client(url, headers);
  const signedIn = await client.send('POST', '/api/session', ADMIN);
  const urls = [
    (await client.ok('GET', `${org.path}/scim`)).endpoint,
    (await client.ok('POST', `${org.path}/users/${user.id}/invitation`)).url,
    (await client.get(`${org.scim.base}/Users/${user.id}`, org.scim.http.headers)).body.meta.location,
  ];
  return {
    origins: [...new Set(urls.map((each) => new URL(each).origin))],
    secure: signedIn.headers['set-cookie']![0]!.includes('; Secure'),
    hsts: 'strict-transport-security' in signedIn.headers,
    address: (await org.ok('GET', '/audit?action=password.invite')).items[0].actor.address,
  };
}

test('a change needs exactly the right Origin, and a read needs none', async () => {
  const { url, admin } = context;
  for (const origin of [
    undefined,
    '',
    'null',
    PUBLIC,
    `${url}/`,
    `${url}.example.org`,
    url.replace('http', 'https'),
  ]) {
    const answer = await admin.send('POST', '/api/organizations', { name: 'forged' }, { origin });
    expect([origin, answer.status, answer.body.message]).toEqual([
      origin,
      403,
      expect.stringContaining(`Origin: ${url}`),
    ]);
  }
  const read = await admin.get('/api/organizations?search=forged', { origin: PUBLIC });
  expect([read.body.total, read.headers['access-control-allow-origin']]).toEqual([0, undefined]);
});

test('by default URLs have the address in use, and forwarded headers are ignored', async () => {
  expect(await visit(context.url, FORWARDED)).toEqual({
    origins: [context.url],
    secure: false,
    hsts: false,
    address: '127.0.0.1',
  });
  const named = await visit(context.url, { host: 'rollcall.lan:8080', origin: 'http://rollcall.lan:8080' });
  expect(named.origins).toEqual(['http://rollcall.lan:8080']);
});

test('a Host that is not a host gets into no URL', async () => {
  expect((await visit(context.url, { host: 'a"b/<c>' })).origins).toEqual([context.url]);
});

test('an https PUBLIC_URL is in every URL, makes the cookie Secure, and is the only Origin', async () => {
  const url = await instance({ PUBLIC_URL: PUBLIC });
  expect(await visit(url, { origin: PUBLIC, host: 'elsewhere.example' })).toEqual({
    origins: [PUBLIC],
    secure: true,
    hsts: true,
    address: '127.0.0.1',
  });
  expect((await new Client(url).send('POST', '/api/session', ADMIN)).status).toBe(403);
});

test('a trusted proxy is believed, and what its client claimed is not', async () => {
  const url = await instance({ TRUST_PROXY: '1' });
  expect(await visit(url, { ...FORWARDED, origin: PUBLIC })).toMatchObject({
    origins: [PUBLIC],
    secure: true,
    address: '192.0.2.7',
  });
  expect((await visit(url, { 'x-forwarded-for': '<script>' })).address).toBe('127.0.0.1');
});

test('ports in X-Forwarded-For are left out, also of the proxies that are trusted', async () => {
  const url = await instance({ TRUST_PROXY: 'loopback, 10.0.0.0/8' });
  for (const [hops, address] of [
    ['127.0.0.8:51234', '127.0.0.8'],
    ['[2001:db8::1]:51234', '2001:db8::1'],
    ['[2001:db8::1]', '2001:db8::1'],
    ['2001:db8::1:80', '2001:db8::1:80'],
    ['198.51.100.9, 192.0.2.7:1, 10.0.0.1:2', '192.0.2.7'],
  ]) {
    expect((await visit(url, { 'x-forwarded-for': hops })).address).toBe(address);
  }
});

test('a proxy outside TRUST_PROXY is not believed', async () => {
  const url = await instance({ TRUST_PROXY: '10.0.0.0/8' });
  expect(await visit(url, FORWARDED)).toMatchObject({ origins: [url], secure: false, address: '127.0.0.1' });
});
