import { Controller, Get, Module } from '@nestjs/common';
import { Access } from '../../src/index.js';
import { Client } from '../support/http.js';
import { useServer } from '../support/server.js';

@Controller('added')
class AddedController {
  @Get()
  @Access('public')
  get() {
    return { added: true };
  }
}

@Module({ controllers: [AddedController] })
class AddedModule {}

const context = useServer({}, { modules: [AddedModule] });
const get = (path: string, headers = {}) =>
  new Client(context.url).get(path, { accept: 'text/html,*/*', ...headers });

test.each([
  '/',
  '/sign-in',
  '/setup',
  '/invitation',
  '/profile',
  '/audit',
  '/organizations',
  '/organizations/',
  '/organizations/acme/settings/scim?groups=a',
  '/organizations/%zz',
])('%s is the app, for anyone', async (path) => {
  const { status, headers, text } = await get(path);
  expect([status, headers['content-type'], headers['cache-control']]).toEqual([
    200,
    'text/html; charset=utf-8',
    'no-store',
  ]);
  expect(text).toContain('<div id="root">');
  expect(text).not.toContain('{{');
});

test.each(['/organisations', '/users', '/sign-in/more', '/organizations/acme/usres', '/apis'])(
  '%s is the app too, which says that there is no such page',
  async (path) => {
    expect(await get(path)).toMatchObject({ status: 404, text: expect.stringContaining('<div id="root">') });
    expect((await new Client(context.url).send('POST', path)).body).toMatchObject({ statusCode: 404 });
  },
);

test.each([
  '/node/nothing',
  '/api',
  '/api/nothing',
  '/api/organizations/acme/nothing',
  '/assets/gone.js',
  '/assets/..%2Findex.html',
  '/assets/../../package.json',
])('%s is a JSON 404', async (path) => {
  expect(await get(path)).toMatchObject({ status: 404, body: { statusCode: 404 } });
});

test("an added module's route is not hidden", async () => {
  expect((await get('/added')).body).toEqual({ added: true });
});

test('the policy allows our own files, and styles with a nonce that is new in each page', async () => {
  const nonces = new Set<string>();
  for (const { headers, text } of [await get('/'), await get('/')]) {
    const nonce = /property="csp-nonce" nonce="([\w-]{22})"/.exec(text)![1]!;
    const policy = String(headers['content-security-policy']);
    expect(policy.split(';')).toEqual(
      expect.arrayContaining([
        "default-src 'none'",
        "frame-ancestors 'none'",
        "script-src 'self'",
        `style-src 'self' 'nonce-${nonce}'`,
      ]),
    );
    expect(policy).not.toMatch(/unsafe|\*|https?:/);
    nonces.add(nonce);
  }
  expect(nonces.size).toBe(2);
});

test('the files that the page names are cached for good, and compressed when that is accepted', async () => {
  const paths = [...(await get('/')).text.matchAll(/(?:src|href)="([^"]+)"/g)].map((match) => match[1]!);
  const types = [];
  for (const path of paths) {
    const [plain, gzipped] = [await get(path), await get(path, { 'accept-encoding': 'gzip' })];
    expect([plain.headers['content-encoding'], gzipped.headers['content-encoding']]).toEqual([
      undefined,
      'gzip',
    ]);
    expect(gzipped.text).toBe(plain.text);
    expect(gzipped.headers).toMatchObject({
      vary: 'Accept-Encoding',
      'cache-control': expect.stringContaining('immutable'),
    });
    types.push(plain.headers['content-type']!.split(';')[0]);
  }
  expect(types.sort()).toEqual(['image/svg+xml', 'text/css', 'text/javascript']);
});
