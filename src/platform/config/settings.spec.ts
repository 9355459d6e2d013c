import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseEnv } from 'node:util';
import { Settings } from './settings.js';

const read = (path: string) => readFileSync(new URL(`../../../${path}`, import.meta.url), 'utf8');

test('by default it is private to this machine, and holds no secret', () => {
  expect(new Settings({})).toMatchObject({
    host: '127.0.0.1',
    port: 3000,
    databaseUrl: undefined,
    dataDir: process.getuid?.() === 0 ? '/var/lib/rollcall' : expect.stringMatching(/.rollcall$/),
    publicUrl: undefined,
    trustProxy: false,
    firstAdmin: undefined,
    metricsToken: undefined,
  });
});

test.each([
  [
    { HOST: '::', PORT: '8080' },
    { host: '::', port: 8080 },
  ],
  [
    { PORT: '', PUBLIC_URL: '' },
    { port: 3000, publicUrl: undefined },
  ],
  [{ DATA_DIR: 'data' }, { dataDir: resolve('data') }],
  [{ PUBLIC_URL: 'HTTPS://ID.example.org:443/' }, { publicUrl: 'https://id.example.org' }],
  [{ TRUST_PROXY: 'true' }, { trustProxy: true }],
  [{ TRUST_PROXY: 'false' }, { trustProxy: false }],
  [{ TRUST_PROXY: '2' }, { trustProxy: 2 }],
  [{ TRUST_PROXY: 'loopback, 10.0.0.0/8' }, { trustProxy: 'loopback, 10.0.0.0/8' }],
  [
    {
      ADMIN_USERNAME: 'ada\n',
      ADMIN_PASSWORD: ' a password \r\n',
      DATABASE_URL: 'postgres://a:b,c@h/d\n',
      PORT: '\n',
    },
    {
      firstAdmin: { username: 'ada', password: ' a password ' },
      databaseUrl: 'postgres://a:b,c@h/d',
      port: 3000,
    },
  ],
  [{ SESSION_HOURS: '1' }, { sessionMs: 3_600_000 }],
  [
    { OIDC_PRIVATE_ISSUERS: 'http://a:81/x, https://b,' },
    { oidcPrivateIssuers: ['http://a:81/x', 'https://b'] },
  ],
])('%j is read', (environment, expected) => {
  expect(new Settings(environment)).toMatchObject(expected);
});

test.each([
  ['PORT', '65536'],
  ['PORT', '80x'],
  ['PORT', '-1'],
  ['DATABASE_URL', 'mysql://host/database'],
  ['DATABASE_URL', 'postgres://a:b@one:5432,two:5432/database'],
  ['PUBLIC_URL', 'id.example.org'],
  ['PUBLIC_URL', 'https://example.org/rollcall'],
  ['PUBLIC_URL', 'https://ada:secret@example.org'],
  ['PUBLIC_URL', 'ftp://example.org'],
  ['TRUST_PROXY', 'yes'],
  ['LOG_LEVEL', 'loud'],
  ['OIDC_PRIVATE_ISSUERS', 'sso.internal:8443'],
  ['METRICS_TOKEN', 'short'],
  ['DATABASE_POOL_SIZE', '1'],
  ['SCIM_REQUESTS_PER_MINUTE', '1e3'],
])('%s=%s is refused by name', (name, value) => {
  expect(() => new Settings({ [name]: value })).toThrow(new RegExp(`^${name} must`));
});

test('the first admin needs both settings', () => {
  expect(() => new Settings({ ADMIN_USERNAME: 'ada' })).toThrow('ADMIN_PASSWORD must be set');
  expect(() => new Settings({ ADMIN_PASSWORD: 'a long password' })).toThrow('ADMIN_USERNAME must be set');
});

test('.env.example and the manual list every setting, and the example holds the defaults', () => {
  const source = read('src/platform/config/settings.ts');
  const names = [...source.matchAll(/(?:\benv\.|env, '|^ {2})([A-Z_]{4,})\b/gm)]
    .map(([, name]) => name!)
    .filter((name) => !['XDG_DATA_HOME', 'LOCALAPPDATA'].includes(name));
  const example = parseEnv(read('.env.example'));
  const manual = [...read('docs/settings.md').matchAll(/^\| `([A-Z_]+)`/gm)].map(([, name]) => name);
  expect(new Set(Object.keys(example))).toEqual(new Set(names));
  expect(new Set(manual)).toEqual(new Set(names));
  expect(new Settings(example)).toEqual(new Settings({}));
});
