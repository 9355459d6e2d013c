import { Controller, Get, Module, type NestInterceptor } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { Database } from '../../src/index.js';
import { keyClient } from '../support/credentials.js';
import { addMachineGroup } from '../support/enrolled-machines.js';
import { Client, type Headers } from '../support/http.js';
import { useListener } from '../support/oidc-providers.js';
import { ADMIN, signIn, type TestOrganization } from '../support/organization.js';
import { bodyFor, fillPath, headersFor, parametersFor, routesOf } from '../support/routes.js';
import { useServer } from '../support/server.js';

const CALLERS = [
  'nobody',
  'member',
  'manager',
  'manager of another group',
  'member named in the path',
  'admin',
  'other admin',
  'platform admin',
  'admin who must enrol',
  'SCIM token',
  'limited SCIM token',
  'other SCIM token',
  'metrics token',
  'enrolment token',
  'machine',
] as const;
type Caller = (typeof CALLERS)[number];

/** A key gets what its owner gets, except where the matrix says `COOKIE_ONLY`. */
const KEY_OWNERS: Caller[] = [
  'manager',
  'member named in the path',
  'admin',
  'other admin',
  'platform admin',
];
/** A read-only key gets the same for a GET, and 403 for any other method on a route that takes keys. */
const READ_ONLY_KEY_OWNERS: Caller[] = ['member named in the path', 'platform admin'];
const COOKIE_ONLY = true;

/** What each caller gets, in the order above; `OK` stands for the route's own answer. */
const OK = 0;
// prettier-ignore
const AUDIENCES = {
  everyone:      [OK,  OK,  OK,  OK,  OK,  OK,  OK,  OK,  OK,  OK,  OK,  OK,  OK,  OK,  OK],
  enrolling:     [401, OK,  OK,  OK,  OK,  OK,  OK,  OK,  OK,  401, 401, 401, 401, 401, 401],
  signedIn:      [401, OK,  OK,  OK,  OK,  OK,  OK,  OK,  403, 401, 401, 401, 401, 401, 401],
  anyAdmin:      [401, 403, 403, 403, 403, OK,  OK,  OK,  403, 401, 401, 401, 401, 401, 401],
  adminOrSelf:   [401, 403, 403, 403, OK,  OK,  404, OK,  403, 401, 401, 401, 401, 401, 401],
  inside:        [401, OK,  OK,  OK,  OK,  OK,  404, OK,  403, 401, 401, 401, 401, 401, 401],
  ownUsers:      [401, OK,  OK,  OK,  OK,  OK,  404, 403, 403, 401, 401, 401, 401, 401, 401],
  requester:     [401, 404, 403, 404, OK,  403, 404, 403, 403, 401, 401, 401, 401, 401, 401],
  decider:       [401, 404, OK,  404, 403, OK,  404, OK,  403, 401, 401, 401, 401, 401, 401],
  manager:       [401, 403, OK,  403, 403, OK,  404, OK,  403, 401, 401, 401, 401, 401, 401],
  admin:         [401, 403, 403, 403, 403, OK,  404, OK,  403, 401, 401, 401, 401, 401, 401],
  platformAdmin: [401, 403, 403, 403, 403, 403, 403, OK,  403, 401, 401, 401, 401, 401, 401],
  aboveAdmin:    [401, 403, 403, 403, 403, 403, 404, OK,  403, 401, 401, 401, 401, 401, 401],
  scimToken:     [401, 401, 401, 401, 401, 401, 401, 401, 401, OK,  OK,  401, 401, 401, 401],
  wholeToken:    [401, 401, 401, 401, 401, 401, 401, 401, 401, OK,  404, 401, 401, 401, 401],
  metricsToken:  [401, 401, 401, 401, 401, 401, 401, 401, 401, 401, 401, 401, OK,  401, 401],
  enrolment:     [401, 401, 401, 401, 401, 401, 401, 401, 401, 401, 401, 401, 401, OK,  401],
  machine:       [401, 401, 401, 401, 401, 401, 401, 401, 401, 401, 401, 401, 401, 401, OK],
  noOne:         [403, 403, 403, 403, 403, 403, 403, 403, 403, 403, 403, 403, 403, 403, 403],
};

const MATRIX: [route: string, audience: keyof typeof AUDIENCES, status: number, cookieOnly?: boolean][] = [
  ['GET /healthz', 'everyone', 200],
  ['GET /readyz', 'everyone', 200],
  ['GET /metrics', 'metricsToken', 200],
  ['GET /api/openapi.json', 'everyone', 200],
  ['GET /undeclared', 'noOne', 200],
  ['GET /assets/:file', 'everyone', 404],
  ['GET /node/rollcall-sync', 'everyone', 200],
  ['GET /node/nsscache-keys', 'everyone', 200],

  ['GET /api/mail', 'everyone', 200],
  ['GET /api/setup', 'everyone', 200],
  // Their credential is in the body, which is left out here.
  ['POST /api/setup', 'everyone', 400],
  ['POST /api/invitation/inspect', 'everyone', 400],
  ['POST /api/invitation/accept', 'everyone', 400],
  ['POST /api/forgotten-password', 'everyone', 400],
  ['POST /api/forgotten-password/inspect', 'everyone', 400],
  ['POST /api/forgotten-password/accept', 'everyone', 400],
  ['POST /api/session', 'everyone', 400],
  ['GET /api/session', 'enrolling', 200],
  ['DELETE /api/session', 'enrolling', 204, COOKIE_ONLY],
  ['GET /api/session/totp', 'enrolling', 200, COOKIE_ONLY],
  ['POST /api/session/totp', 'enrolling', 201, COOKIE_ONLY],
  ['POST /api/session/totp/disable', 'enrolling', 204, COOKIE_ONLY],
  ['PUT /api/session/password', 'signedIn', 204, COOKIE_ONLY],
  // Passkeys do not work at this server's IP address, which is the reason for each 409.
  ['POST /api/auth/passkey/options', 'everyone', 409],
  ['POST /api/auth/passkey', 'everyone', 400],
  ['POST /api/invitation/passkey/options', 'everyone', 400],
  ['POST /api/invitation/passkey', 'everyone', 400],
  ['GET /api/session/passkeys', 'enrolling', 200, COOKIE_ONLY],
  ['POST /api/session/passkeys/proof-options', 'signedIn', 409, COOKIE_ONLY],
  ['POST /api/session/passkeys/options', 'enrolling', 409, COOKIE_ONLY],
  ['POST /api/session/passkeys', 'enrolling', 409, COOKIE_ONLY],
  ['PATCH /api/session/passkeys/:passkeyId', 'signedIn', 404, COOKIE_ONLY],
  ['POST /api/session/passkeys/:passkeyId/remove', 'signedIn', 404, COOKIE_ONLY],
  ['GET ~/users/:userId/passkeys', 'admin', 200, COOKIE_ONLY],
  ['DELETE ~/users/:userId/passkeys/:passkeyId', 'admin', 204, COOKIE_ONLY],
  ['GET /api/apikeys', 'signedIn', 200],
  ['POST /api/apikeys', 'signedIn', 200, COOKIE_ONLY],
  ['DELETE /api/apikeys/:title', 'signedIn', 204],

  ['GET /api/platform-admins', 'platformAdmin', 200, COOKIE_ONLY],
  ['POST /api/platform-admins', 'platformAdmin', 201, COOKIE_ONLY],
  ['POST /api/platform-admins/:adminId/invitation', 'platformAdmin', 201, COOKIE_ONLY],
  ['DELETE /api/platform-admins/:adminId', 'platformAdmin', 204, COOKIE_ONLY],

  ['GET /api/audit', 'platformAdmin', 200],
  ['GET /api/organizations', 'anyAdmin', 200],
  ['POST /api/organizations', 'platformAdmin', 201],
  ['GET ~', 'admin', 200],
  ['PATCH ~', 'admin', 200],
  ['DELETE ~', 'aboveAdmin', 204],
  ['GET ~/audit', 'admin', 200],
  ['GET ~/mail', 'admin', 200],
  ['GET ~/mail/messages', 'admin', 200],
  // Mail is off here.
  ['POST ~/mail/test', 'admin', 400],
  ['GET ~/cluster', 'admin', 200],
  ['GET ~/cluster/users', 'admin', 200],
  ['POST ~/import', 'admin', 200],
  ['GET ~/export', 'admin', 200],
  ['GET ~/scim', 'admin', 200],
  ['PUT ~/scim', 'admin', 200],
  ['GET ~/scim-tokens', 'admin', 200],
  ['POST ~/scim-tokens', 'admin', 200, COOKIE_ONLY],
  ['DELETE ~/scim-tokens/:tokenId', 'admin', 204],
  ['GET ~/policies', 'admin', 200],
  ['POST ~/policies/:policy', 'admin', 200, COOKIE_ONLY],
  ['DELETE ~/policies/:policy', 'admin', 204, COOKIE_ONLY],

  ['GET ~/auth', 'admin', 200, COOKIE_ONLY],
  ['GET ~/auth-methods/oidc', 'admin', 200, COOKIE_ONLY],
  ['POST ~/auth-methods/oidc', 'admin', 201, COOKIE_ONLY],
  ['GET ~/auth-methods/oidc/:authName', 'admin', 200, COOKIE_ONLY],
  ['PATCH ~/auth-methods/oidc/:authName', 'admin', 200, COOKIE_ONLY],
  ['POST ~/auth-methods/oidc/:authName/test', 'admin', 200, COOKIE_ONLY],
  ['DELETE ~/auth-methods/oidc/:authName', 'admin', 204, COOKIE_ONLY],
  ['DELETE ~/auth-methods/:authName', 'admin', 204, COOKIE_ONLY],
  ['GET ~/users/:userId/sso-links', 'adminOrSelf', 200, COOKIE_ONLY],
  ['DELETE ~/users/:userId/sso-links/:linkId', 'admin', 204, COOKIE_ONLY],
  ['GET /api/auth/sso/oidc', 'everyone', 200],
  // With an unknown provider, and with no state.
  ['POST /api/auth/sso/oidc/link/:methodId', 'signedIn', 404, COOKIE_ONLY],
  ['GET /api/auth/sso/oidc/redirect/:methodId', 'everyone', 404],
  ['POST /api/auth/sso/oidc/redirect/:methodId', 'everyone', 404],
  ['GET /api/auth/sso/oidc/callback', 'everyone', 400],

  ['GET ~/deleted', 'admin', 200],
  ['POST ~/deleted/restore', 'admin', 200],
  ['POST ~/deleted/:deletedId/restore', 'admin', 200],
  ['DELETE ~/deleted/:deletedId', 'admin', 204],

  ['GET ~/users', 'admin', 200],
  ['GET ~/user-ids', 'admin', 200],
  ['POST ~/users/bulk', 'admin', 200],
  ['POST ~/users/match', 'admin', 200],
  ['GET ~/posix-warnings', 'admin', 200],
  ['POST ~/users', 'admin', 201],
  ['GET ~/users/:userId', 'adminOrSelf', 200],
  ['PATCH ~/users/:userId', 'admin', 200],
  ['DELETE ~/users/:userId', 'admin', 204],
  ['POST ~/users/:userId/invitation', 'admin', 201],
  ['GET ~/users/:userId/history', 'admin', 200],
  ['GET ~/users/:userId/consumers', 'admin', 200],
  ['GET ~/users/:userId/sign-in', 'admin', 200],
  ['GET ~/users/:userId/totp', 'admin', 200],
  ['DELETE ~/users/:userId/totp', 'admin', 204, COOKIE_ONLY],
  ['GET ~/users/:userId/groups', 'adminOrSelf', 200],
  ['GET ~/users/:userId/ssh-keys', 'adminOrSelf', 200],
  ['POST ~/users/:userId/ssh-keys', 'adminOrSelf', 201],
  ['DELETE ~/users/:userId/ssh-keys/:keyId', 'adminOrSelf', 204],
  ['GET ~/revoked-keys', 'admin', 200],
  // With a key that nobody has. A member may revoke one of their own.
  ['POST ~/revoked-keys', 'admin', 201],
  ['DELETE ~/revoked-keys/:revokedKeyId', 'admin', 204],

  ['GET ~/groups', 'admin', 200],
  ['POST ~/groups', 'admin', 201],
  ['GET ~/groups/:groupId', 'manager', 200],
  ['PATCH ~/groups/:groupId', 'admin', 200],
  ['DELETE ~/groups/:groupId', 'admin', 204],
  ['GET ~/groups/:groupId/history', 'admin', 200],
  ['DELETE ~/groups/:groupId/former-names', 'admin', 204],
  ['GET ~/groups/:groupId/members', 'manager', 200],
  ['PATCH ~/groups/:groupId/members', 'manager', 200],
  ['PUT ~/groups/:groupId/members/:userId', 'manager', 204],
  ['DELETE ~/groups/:groupId/members/:userId', 'manager', 204],
  ['GET ~/groups/:groupId/managers', 'admin', 200],
  ['PUT ~/groups/:groupId/managers/:userId', 'admin', 204],
  ['DELETE ~/groups/:groupId/managers/:userId', 'admin', 204],
  ['GET ~/users/:userId/managed-groups', 'adminOrSelf', 200],
  ['POST ~/groups/:groupId/newcomers', 'manager', 201],
  ['GET ~/groups/:groupId/review', 'manager', 200],
  // With a list that is out of date.
  ['POST ~/groups/:groupId/review', 'manager', 409],

  ['GET ~/requestable-groups', 'inside', 200],
  ['POST ~/groups/:groupId/requests', 'ownUsers', 201],
  ['GET ~/requests', 'inside', 200],
  ['GET ~/requests/inbox', 'inside', 200],
  // For "member named in the path", the request is their own.
  ['POST ~/requests/:requestId/approve', 'decider', 200],
  ['POST ~/requests/:requestId/decline', 'decider', 200],
  ['DELETE ~/requests/:requestId', 'requester', 204],

  ['GET ~/machine-groups', 'admin', 200],
  ['POST ~/machine-groups', 'admin', 201],
  ['GET ~/machine-groups/:machineGroupId', 'admin', 200],
  ['PATCH ~/machine-groups/:machineGroupId', 'admin', 200],
  ['DELETE ~/machine-groups/:machineGroupId', 'admin', 204],
  ['GET ~/machine-groups/:machineGroupId/enrolment-tokens', 'admin', 200],
  ['POST ~/machine-groups/:machineGroupId/enrolment-tokens', 'admin', 201, COOKIE_ONLY],
  ['DELETE ~/machine-groups/:machineGroupId/enrolment-tokens/:enrolmentTokenId', 'admin', 204],
  ['GET ~/access', 'admin', 200],
  ['GET ~/access/periods', 'admin', 200],
  ['GET ~/access/machine-groups', 'admin', 200],
  ['PATCH ~/groups/:groupId/machine-groups', 'admin', 204],
  ['GET ~/machines', 'admin', 200],
  ['GET ~/machines/counts', 'admin', 200],
  ['DELETE ~/machines/:machineId', 'admin', 204],
  ['GET ~/users/:userId/machine-groups', 'adminOrSelf', 200],
  ['POST ~/users/:userId/lock-out', 'admin', 200],
  ['GET ~/users/:userId/lock-out', 'admin', 200],
  ['POST /api/machine/enrol', 'enrolment', 201],
  ['GET /api/machine/snapshot', 'machine', 200],
  ['GET /api/machine/changes', 'machine', 200],
  ['POST /api/machine/report', 'machine', 204],

  ['GET ~/posix-snapshot', 'scimToken', 200],
  ['GET ~/scim/v2/ServiceProviderConfig', 'scimToken', 200],
  ['GET ~/scim/v2/ResourceTypes', 'scimToken', 200],
  ['GET ~/scim/v2/ResourceTypes/:name', 'scimToken', 200],
  ['GET ~/scim/v2/Schemas', 'scimToken', 200],
  ['GET ~/scim/v2/Schemas/:urn', 'scimToken', 200],
  ['GET ~/scim/v2/Users', 'scimToken', 200],
  ['GET ~/scim/v2/Users/:id', 'wholeToken', 200],
  ['GET ~/scim/v2/Groups', 'scimToken', 200],
  ['GET ~/scim/v2/Groups/:id', 'wholeToken', 200],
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

/** Runs between the guard and the handler, where a slow upload would leave time for anything. */
let meanwhile: (() => Promise<unknown>) | undefined;
const interceptor: NestInterceptor = { intercept: async (_, next) => (await meanwhile?.(), next.handle()) };

@Module({
  controllers: [ForgetfulController],
  providers: [{ provide: APP_INTERCEPTOR, useValue: interceptor }],
})
class ForgetfulModule {}

const METRICS_TOKEN = 'the-token-for-metrics';
const provider = useListener();
const env: Record<string, string> = { METRICS_TOKEN };
beforeAll(() => void (env.OIDC_PRIVATE_ISSUERS = provider.url));
const context = useServer(env, { modules: [ForgetfulModule] });
let org: TestOrganization;
let other: TestOrganization;
let strict: TestOrganization;
let self: { id: string };
let leader: { id: string };
let clients: Record<Caller, Client>;
const keys = new Map<Caller, Client>();
const readOnlyKeys = new Map<Caller, Client>();

beforeAll(async () => {
  const create = context.createOrganization;
  [org, other, strict] = [await create(), await create(), await create()];
  self = await org.addUser('self');
  leader = await org.addUser('leader');
  const otherLeader = await org.addUser('other leader');
  await org.ok('PUT', `/groups/${(await org.addGroup('other lab')).id}/managers/${otherLeader.id}`);
  await strict.ok('POST', '/policies/enforce-mfa', true);
  const person = async (home: TestOrganization, role: string) =>
    home.signInAs(await home.addUser(role, { role }), ADMIN.password);
  const bearer = (token: string) => new Client(context.url, { authorization: `Bearer ${token}` });
  const groups = [(await org.addGroup('limit')).id];
  const machineGroup = await addMachineGroup(org, []);
  clients = {
    nobody: new Client(context.url),
    member: await person(org, 'member'),
    manager: await org.signInAs(leader, ADMIN.password),
    'manager of another group': await org.signInAs(otherLeader, ADMIN.password),
    'member named in the path': await org.signInAs(self, ADMIN.password),
    admin: await person(org, 'admin'),
    'other admin': await person(other, 'admin'),
    'platform admin': context.admin,
    'admin who must enrol': await person(strict, 'admin'),
    'SCIM token': bearer(org.token),
    'limited SCIM token': bearer((await org.ok('POST', '/scim-tokens', { name: 'limited', groups })).token),
    'other SCIM token': bearer(other.token),
    'metrics token': bearer(METRICS_TOKEN),
    'enrolment token': bearer(machineGroup.token),
    machine: bearer((await machineGroup.enrol()).credential),
  };
  for (const owner of KEY_OWNERS) keys.set(owner, await keyClient(clients[owner]));
  for (const owner of READ_ONLY_KEY_OWNERS) {
    const { key } = await clients[owner].ok('POST', '/api/apikeys', { title: 'reader', readOnly: true });
    readOnlyKeys.set(owner, bearer(key));
  }
});

const sql = (text: string, parameters?: unknown[]) =>
  context.server.app.get(Database).manager.query(text, parameters);
const recordCount = async () => (await sql('SELECT count(*) FROM audit_events'))[0].count;

interface Variation {
  /** The organization in the path, if not the one that the ids are of. */
  via?: TestOrganization;
  headers?: Headers;
  key?: Client;
  afterGuard?: typeof meanwhile;
}

/** What was made for a call that left it as it was. */
const unspent = new Map<string, Record<string, string>>();

/** Calls a route on things that no earlier call has changed. */
async function call(route: string, caller: Caller, { via, headers, key, afterGuard }: Variation = {}) {
  const [method, pattern] = route.replace(/^ALL/, 'POST').split(' ') as [string, string];
  let home = caller === 'admin who must enrol' ? strict : org;
  if (route === 'DELETE ~' && caller === 'platform admin') home = await context.createOrganization();
  const owner = caller === 'member named in the path' ? self : undefined;
  const holder =
    route.includes('/apikeys/') &&
    (['member', 'manager of another group'].includes(caller) || keys.has(caller))
      ? caller
      : undefined;
  const need = [route, home.name, owner?.id, holder].join();
  const setting = { issuer: provider.url, sql, owner, holder: holder && clients[holder] };
  const values = unspent.get(need) ?? (await parametersFor(route, home, setting));
  if (caller === 'manager' && values.groupId)
    await org.ok('PUT', `/groups/${values.groupId}/managers/${leader.id}`);
  const body = bodyFor(route, provider.url);
  const client = key ?? clients[caller];
  const who = route === 'DELETE /api/session' && (await client.get('/api/session')).body;

  const before = await recordCount();
  meanwhile = afterGuard;
  const path = `${fillPath(pattern, (via ?? home).name, values)}?${values.query}`;
  const { status } = await client.send(method, path, body, {
    ...headersFor(body),
    ...headers,
  });
  meanwhile = undefined;
  if (method === 'GET' || status >= 400) unspent.set(need, values);
  else unspent.delete(need);
  if (status >= 400) expect(await recordCount()).toBe(before);

  if (route === 'POST /api/session/totp') await sql('DELETE FROM second_factors');
  if (who && status === 204) {
    const { username, organization } = who;
    client.cookie = (await signIn(context.url, { ...ADMIN, username, organization })).cookie;
  }
  return status;
}

test('the matrix lists exactly the routes of the running app', () => {
  expect(routesOf(context.server.app).sort()).toEqual(MATRIX.map(([route]) => route).sort());
});

test.each(MATRIX)('%s is for: %s', async (...[route, audience, status, cookieOnly]) => {
  const [got, wanted]: Record<string, number>[] = [{}, {}];
  for (const [index, caller] of CALLERS.entries()) {
    const refusal = AUDIENCES[audience][index];
    got![caller] = await call(route, caller);
    wanted![caller] = refusal || status;
    if (!keys.has(caller)) continue;
    // Routes that take no credential ask everyone for an Origin.
    const headers = { origin: audience === 'everyone' ? context.url : undefined };
    got![`key of ${caller}`] = await call(route, caller, { key: keys.get(caller), headers });
    wanted![`key of ${caller}`] = refusal || (cookieOnly ? 403 : status);
    if (!readOnlyKeys.has(caller)) continue;
    const couldChange = !route.startsWith('GET') && audience !== 'everyone';
    got![`read-only key of ${caller}`] = await call(route, caller, {
      key: readOnlyKeys.get(caller),
      headers,
    });
    wanted![`read-only key of ${caller}`] = refusal || (cookieOnly || couldChange ? 403 : status);
  }
  expect(got).toEqual(wanted);
});

test('a route that declares no rule says why it is refused', async () => {
  expect((await context.admin.get('/undeclared')).body.message).toContain('declares no access rule');
});

const routes = MATRIX.map(([route]) => route);

/** The routes by which people change something. */
const changing = MATRIX.filter(([route]) => /^(POST|PUT|PATCH|DELETE) (?!\/api\/machine\/)/.test(route));

test.each(changing.map(([route]) => route))('%s needs our Origin', async (route) => {
  for (const origin of [undefined, 'https://elsewhere.example']) {
    expect(await call(route, 'platform admin', { headers: { origin } })).toBe(403);
  }
});

/** They change nothing that takes authority. */
const HARMLESS = [
  'POST /api/session/passkeys/proof-options',
  'POST /api/session/passkeys/options',
  // This one does, but not at an IP address. passkeys.spec.ts checks it.
  'POST /api/session/passkeys',
  'DELETE /api/session',
  'POST ~/users/match',
  'POST ~/auth-methods/oidc/:authName/test',
  'POST /api/auth/sso/oidc/link/:methodId',
];

test.each(
  changing.flatMap(([route, audience]) => (audience === 'everyone' || HARMLESS.includes(route) ? [] : route)),
)('%s checks its caller again when it makes the change', async (route) => {
  const afterGuard = () => sql('UPDATE sessions SET expire = now()');
  const status = await call(route, 'platform admin', { afterGuard });
  await sql(`UPDATE sessions SET expire = now() + interval '1 hour'`);
  expect(status).toBe(401);
});

test.each(changing.flatMap(([route, audience]) => (['manager', 'decider'].includes(audience) ? route : [])))(
  '%s checks a manager again when it makes the change',
  async (route) => {
    const afterGuard = () =>
      sql('DELETE FROM group_managers WHERE user_seq = (SELECT seq FROM users WHERE id = $1)', [leader.id]);
    expect(await call(route, 'manager', { afterGuard })).toBe(route.includes('/requests/') ? 404 : 403);
  },
);

test.each(routes.filter((route) => /~.*:(\w+Id|id|authName)/.test(route)))(
  "%s does not find another organization's ids",
  async (route) => {
    const caller = route.includes('/v2/') ? 'other SCIM token' : 'other admin';
    expect(await call(route, caller, { via: other })).toBe(404);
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
