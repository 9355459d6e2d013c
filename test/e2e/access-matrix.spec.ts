import { Controller, Get, Module } from '@nestjs/common';
import { Database } from '../../src/index.js';
import { Client, type Headers } from '../support/http.js';
import { ADMIN, signIn, type TestOrganization } from '../support/organization.js';
import { bodyFor, fillPath, headersFor, parametersFor, routesOf } from '../support/routes.js';
import { useServer } from '../support/server.js';

const CALLERS = [
  'nobody',
  'member',
  'member named in the path',
  'admin',
  'other admin',
  'platform admin',
  'SCIM token',
  'other SCIM token',
  'metrics token',
] as const;
type Caller = (typeof CALLERS)[number];

/** What each caller gets, in the order above; `OK` stands for the route's own answer. */
const OK = 0;
// prettier-ignore
const AUDIENCES = {
  everyone:      [OK,  OK,  OK,  OK,  OK,  OK,  OK,  OK,  OK],
  signedIn:      [401, OK,  OK,  OK,  OK,  OK,  401, 401, 401],
  anyAdmin:      [401, 403, 403, OK,  OK,  OK,  401, 401, 401],
  adminOrSelf:   [401, 403, OK,  OK,  404, OK,  401, 401, 401],
  admin:         [401, 403, 403, OK,  404, OK,  401, 401, 401],
  platformAdmin: [401, 403, 403, 403, 403, OK,  401, 401, 401],
  scimToken:     [401, 401, 401, 401, 401, 401, OK,  401, 401],
  metricsToken:  [401, 401, 401, 401, 401, 401, 401, 401, OK],
  noOne:         [403, 403, 403, 403, 403, 403, 403, 403, 403],
};

const MATRIX: [route: string, audience: keyof typeof AUDIENCES, status: number][] = [
  ['GET /healthz', 'everyone', 200],
  ['GET /readyz', 'everyone', 200],
  ['GET /metrics', 'metricsToken', 200],
  ['GET /api/openapi.json', 'everyone', 200],
  ['GET /undeclared', 'noOne', 200],

  ['GET /', 'everyone', 200],
  ['GET /sign-in', 'everyone', 200],
  ['GET /setup', 'everyone', 200],
  ['GET /invitation', 'everyone', 200],
  ['GET /profile', 'everyone', 200],
  ['GET /audit', 'everyone', 200],
  ['GET /organizations', 'everyone', 200],
  ['GET /organizations/*page', 'everyone', 200],
  ['GET /assets/:file', 'everyone', 404],

  ['GET /api/setup', 'everyone', 200],
  // Their credential is in the body, which is left out here.
  ['POST /api/setup', 'everyone', 400],
  ['POST /api/invitation/inspect', 'everyone', 400],
  ['POST /api/invitation/accept', 'everyone', 400],
  ['POST /api/session', 'everyone', 400],
  ['GET /api/session', 'signedIn', 200],
  ['DELETE /api/session', 'signedIn', 204],
  ['PUT /api/session/password', 'signedIn', 204],

  ['GET /api/audit', 'platformAdmin', 200],
  ['GET /api/organizations', 'anyAdmin', 200],
  ['POST /api/organizations', 'platformAdmin', 201],
  ['GET ~', 'admin', 200],
  ['GET ~/audit', 'admin', 200],
  ['GET ~/cluster', 'admin', 200],
  ['POST ~/import', 'admin', 200],
  ['GET ~/export', 'admin', 200],
  ['GET ~/scim', 'admin', 200],
  ['PUT ~/scim', 'admin', 200],
  ['GET ~/scim-tokens', 'admin', 200],
  ['POST ~/scim-tokens', 'admin', 200],
  ['DELETE ~/scim-tokens/:tokenId', 'admin', 204],

  ['GET ~/users', 'admin', 200],
  ['POST ~/users', 'admin', 201],
  ['GET ~/users/:userId', 'adminOrSelf', 200],
  ['PATCH ~/users/:userId', 'admin', 200],
  ['DELETE ~/users/:userId', 'admin', 204],
  ['POST ~/users/:userId/invitation', 'admin', 201],
  ['GET ~/users/:userId/groups', 'adminOrSelf', 200],
  ['GET ~/users/:userId/ssh-keys', 'adminOrSelf', 200],
  ['POST ~/users/:userId/ssh-keys', 'adminOrSelf', 201],
  ['DELETE ~/users/:userId/ssh-keys/:keyId', 'adminOrSelf', 204],

  ['GET ~/groups', 'admin', 200],
  ['POST ~/groups', 'admin', 201],
  ['GET ~/groups/:groupId', 'admin', 200],
  ['PATCH ~/groups/:groupId', 'admin', 200],
  ['DELETE ~/groups/:groupId', 'admin', 204],
  ['GET ~/groups/:groupId/members', 'admin', 200],
  ['PUT ~/groups/:groupId/members/:userId', 'admin', 204],
  ['DELETE ~/groups/:groupId/members/:userId', 'admin', 204],

  ['GET ~/scim/v2/ServiceProviderConfig', 'scimToken', 200],
  ['GET ~/scim/v2/ResourceTypes', 'scimToken', 200],
  ['GET ~/scim/v2/ResourceTypes/:name', 'scimToken', 200],
  ['GET ~/scim/v2/Schemas', 'scimToken', 200],
  ['GET ~/scim/v2/Schemas/:urn', 'scimToken', 200],
  ['GET ~/scim/v2/Users', 'scimToken', 200],
  ['GET ~/scim/v2/Users/:id', 'scimToken', 200],
  ['GET ~/scim/v2/Groups', 'scimToken', 200],
  ['GET ~/scim/v2/Groups/:id', 'scimToken', 200],
  ['ALL ~/scim/v2', 'scimToken', 501],
  ['ALL ~/scim/v2/*path', 'scimToken', 501],
];

@Controller('undeclared')
class ForgetfulController {
  @Get()
  get() {
    return 'reached';
  }
}

@Module({ controllers: [ForgetfulController] })
class ForgetfulModule {}

const METRICS_TOKEN = 'the-token-for-metrics';
const context = useServer({ METRICS_TOKEN }, { modules: [ForgetfulModule] });
let org: TestOrganization;
let other: TestOrganization;
let self: { id: string };
let clients: Record<Caller, Client>;

beforeAll(async () => {
  [org, other] = [await context.createOrganization(), await context.createOrganization()];
  self = await org.addUser('self');
  const person = async (home: TestOrganization, role: string) =>
    home.signInAs(await home.addUser(role, { role }), ADMIN.password);
  const bearer = (token: string) => new Client(context.url, { authorization: `Bearer ${token}` });
  clients = {
    nobody: new Client(context.url),
    member: await person(org, 'member'),
    'member named in the path': await org.signInAs(self, ADMIN.password),
    admin: await person(org, 'admin'),
    'other admin': await person(other, 'admin'),
    'platform admin': context.admin,
    'SCIM token': bearer(org.token),
    'other SCIM token': bearer(other.token),
    'metrics token': bearer(METRICS_TOKEN),
  };
});

const recordCount = async () =>
  (await context.server.app.get(Database).manager.query('SELECT count(*) FROM audit_events'))[0].count;

/** Calls a route on things of `org` that are made for this call, through the path of `via`. */
async function call(route: string, caller: Caller, via = org, headers: Headers = {}) {
  const [method, pattern] = route.replace(/^ALL/, 'POST').split(' ') as [string, string];
  const values = await parametersFor(pattern, org, caller === 'member named in the path' ? self : undefined);
  const body = bodyFor(route, ADMIN.password);
  const client = clients[caller];
  const who = route === 'DELETE /api/session' && (await client.get('/api/session')).body;

  const before = await recordCount();
  const { status } = await client.send(method, fillPath(pattern, via.name, values), body, {
    ...headersFor(body),
    ...headers,
  });
  if (status >= 400) expect(await recordCount()).toBe(before);

  if (who && status === 204) {
    const { username, organization } = who;
    client.cookie = (await signIn(context.url, { ...ADMIN, username, organization })).cookie;
  }
  return status;
}

test('the matrix lists exactly the routes of the running app', () => {
  expect(routesOf(context.server.app).sort()).toEqual(MATRIX.map(([route]) => route).sort());
});

test.each(MATRIX)('%s is for: %s', async (route, audience, status) => {
  const [got, wanted]: Record<string, number>[] = [{}, {}];
  for (const [index, caller] of CALLERS.entries()) {
    got![caller] = await call(route, caller);
    wanted![caller] = AUDIENCES[audience][index] || status;
  }
  expect(got).toEqual(wanted);
});

test('a route that declares no rule says why it is refused', async () => {
  expect((await context.admin.get('/undeclared')).body.message).toContain('declares no access rule');
});

const routes = MATRIX.map(([route]) => route);

test.each(routes.filter((route) => /^(POST|PUT|PATCH|DELETE)/.test(route)))(
  '%s needs our Origin',
  async (route) => {
    for (const origin of [undefined, 'https://elsewhere.example']) {
      expect(await call(route, 'platform admin', org, { origin })).toBe(403);
    }
  },
);

test.each(routes.filter((route) => /:(\w+Id|id)/.test(route)))(
  "%s does not find another organization's ids",
  async (route) => {
    expect(await call(route, route.includes('/v2/') ? 'other SCIM token' : 'other admin', other)).toBe(404);
  },
);

test('an organization that is not yours looks like one that does not exist', async () => {
  for (const caller of CALLERS.filter((each) => each !== 'platform admin')) {
    const foreign = caller.startsWith('other') ? org : other;
    const [real, unknown] = [
      await clients[caller].get(foreign.path),
      await clients[caller].get('/api/organizations/unknown'),
    ];
    expect([caller, real.status, real.text]).toEqual([caller, unknown.status, unknown.text]);
  }
});
