import { compileErrors, validate } from '@readme/openapi-parser';
import { useDisposables } from '../support/disposables.js';
import { eventually } from '../support/eventually.js';
import { Client } from '../support/http.js';
import { ADMIN, createOrganization, signIn } from '../support/organization.js';
import { openApiPath, routesOf } from '../support/routes.js';
import { useServer } from '../support/server.js';

const METRICS_TOKEN = 'the-token-for-metrics';

const context = useServer();
const disposables = useDisposables(afterAll);

describe('a real server', () => {
  let server: Awaited<ReturnType<typeof disposables.server>>;
  let database: Awaited<ReturnType<typeof disposables.database>>;
  beforeAll(async () => {
    database = await disposables.database();
    server = await disposables.server({ DATABASE_URL: database.url, LOG_LEVEL: 'debug', METRICS_TOKEN });
  });

  /** Parses every line on the way, so one that is not JSON fails the test. */
  const lineFor = ({ headers }: { headers: Record<string, unknown> }) =>
    eventually(() => {
      const lines = server.output.stderr
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line));
      const found = lines.filter(({ requestId }) => requestId === headers['x-request-id']);
      expect(found).toHaveLength(1);
      return found[0];
    });

  test('logs each request as one JSON line, under the id that its answer carries', async () => {
    const org = await createOrganization(await signIn(server.url));
    expect(
      await lineFor(await org.scim.get('/Users', {}, { 'x-request-id': 'from-the-proxy.1' })),
    ).toMatchObject({
      level: 'info',
      time: expect.stringMatching(/^\d{4}-.*Z$/),
      requestId: 'from-the-proxy.1',
      method: 'GET',
      route: '/api/organizations/:organization/scim/v2/Users',
      status: 200,
      ms: expect.any(Number),
      address: '127.0.0.1',
      organization: org.name,
      tokenId: org.tokenId,
    });
    const unknown = await new Client(server.url).get('/api/unknown', {
      'x-request-id': '"} {"level":"error',
    });
    expect(await lineFor(unknown)).toMatchObject({
      status: 404,
      requestId: expect.stringMatching(/^[\da-f-]{36}$/),
    });
  });

  test('logs the cause of a 500, and no token, password, cookie, link or key wherever it was put', async () => {
    const admin = await signIn(server.url);
    const org = await createOrganization(admin);
    const user = await org.addUser('ada');
    const link = (await org.ok('POST', `/users/${user.id}/invitation`)).url.split('#')[1];
    const stranger = new Client(server.url);
    await org.scim.get('/Users', { access_token: org.token }, { 'x-request-id': org.token });
    await org.scim.get(`/Users/${org.token}`);
    await stranger.get(`/${link}`, { referer: `${server.url}/invitation#${link}`, 'user-agent': org.token });
    await stranger.get('/metrics', { authorization: `Bearer ${METRICS_TOKEN}` });
    await stranger.send('POST', '/api/session', { username: ADMIN.password, password: 'misplaced' });
    await stranger.send('POST', '/api/session', '{"password": misplaced}');
    await org.send('POST', `/users/${user.id}/ssh-keys`, {
      key: '-----BEGIN OPENSSH PRIVATE KEY-----\nmisplaced',
    });

    // PostgreSQL's error quotes the refused row, and TypeORM's the statement's values.
    await database.sql(
      `ALTER TABLE accounts ADD CONSTRAINT sabotage CHECK (password_hash IS NULL) NOT VALID`,
    );
    const failed = await stranger.send('POST', '/api/invitation/accept', {
      token: link,
      password: 'misplaced',
    });
    expect(await lineFor(failed)).toMatchObject({
      level: 'error',
      status: 500,
      error: { message: expect.stringContaining('sabotage') },
    });

    const sessionId = admin.cookie!.split('=')[1]!;
    const secrets = [
      org.token,
      link,
      sessionId,
      ADMIN.password,
      METRICS_TOKEN,
      'misplaced',
      '$argon2',
      database.url,
    ];
    const everything = server.output.stdout + server.output.stderr;
    expect(secrets.filter((secret) => everything.includes(secret))).toEqual([]);
  });

  test('counts requests by route pattern, for whoever has the metrics token', async () => {
    const client = new Client(server.url);
    for (const name of ['private-1', 'private-2'])
      await lineFor(await client.get(`/api/organizations/${name}/groups`));
    expect((await client.get('/metrics', { authorization: `Bearer ${METRICS_TOKEN}x` })).status).toBe(401);
    const { headers, text } = await client.get('/metrics', { authorization: `Bearer ${METRICS_TOKEN}` });
    expect(headers['content-type']).toMatch(/^text\/plain;.*version=0\.0\.4/);
    expect(text).toContain(
      'rollcall_http_request_duration_seconds_count{method="GET",route="/api/organizations/:organization/groups",status="401"} 2\n',
    );
    expect(text).toContain('process_resident_memory_bytes');
    expect(text).not.toContain('private-');
  });
});

test('without METRICS_TOKEN nobody gets metrics', async () => {
  for (const authorization of [undefined, 'Bearer ', 'Bearer undefined']) {
    const answer = await context.admin.get('/metrics', { authorization });
    expect(answer).toMatchObject({
      status: 404,
      body: { message: expect.stringContaining('METRICS_TOKEN') },
    });
  }
});

test.each(['/healthz', '/readyz'])('%s answers anyone', async (path) => {
  expect(await new Client(context.url).get(path)).toMatchObject({ status: 200, body: { status: 'ok' } });
});

describe('the OpenAPI description', () => {
  const read = () => new Client(context.url).ok('GET', '/api/openapi.json');

  test('is valid', async () => {
    const result = await validate(await read());
    expect(result.valid ? result.warnings : compileErrors(result)).toEqual([]);
  });

  test('has every route of both APIs, each with its credential and its errors', async () => {
    const { paths } = await read();
    const routes = routesOf(context.server.app).filter((route) => /^(?!ALL)\w+ (~|\/api\/)/.test(route));
    expect(routes).toEqual(expect.arrayContaining(['POST ~/users', 'GET ~/scim/v2/Users']));
    for (const route of routes) {
      const [method, pattern] = route.split(' ') as [string, string];
      const operation = paths[openApiPath(pattern)]?.[method.toLowerCase()];
      const scim = pattern.startsWith('~/scim/v2');
      const errors = {
        content: { [scim ? 'application/scim+json' : 'application/json']: expect.anything() },
      };
      expect([route, operation]).toMatchObject([route, { responses: { default: errors } }]);
      const admins = operation['x-cookie-only'] ? ['session'] : ['session', 'apiKey'];
      const credentials = scim || pattern === '~/posix-snapshot' ? ['scimToken'] : admins;
      if (pattern.startsWith('~'))
        expect([route, operation.security]).toEqual([route, credentials.map((name) => ({ [name]: [] }))]);
    }
    expect(paths['/api/session'].post.security ?? []).toEqual([]);
  });

  test('gives every route a summary of one line', async () => {
    const lacking = Object.entries<any>((await read()).paths).flatMap(([path, item]) =>
      ['get', 'post', 'put', 'patch', 'delete']
        .filter((method) => item[method] && !/^[A-Z].{4,90}$/.test(item[method].summary ?? ''))
        .map((method) => `${method} ${path}`),
    );
    expect(lacking).toEqual([]);
  });

  test('names the fields that are really served', async () => {
    const { schemas } = (await read()).components;
    const org = await context.createOrganization();
    const served = {
      UserView: await org.addUser('ada'),
      GroupView: await org.addGroup('staff'),
      OrganizationView: await org.ok('GET', ''),
      SessionView: await context.admin.ok('GET', '/api/session'),
      AuditEventView: (await org.ok('GET', '/audit')).items[0],
      ApiError: (await org.send('POST', '/users', {})).body,
    };
    for (const [name, value] of Object.entries(served)) {
      const { properties, required } = schemas[name];
      const expected = Object.keys(properties).filter((field) => required.includes(field) || field in value);
      expect([name, Object.keys(value).sort()]).toEqual([name, expected.sort()]);
    }
  });
});
