import fc from 'fast-check';
import { Client } from '../support/http.js';
import { useListener } from '../support/oidc-providers.js';
import { ADMIN } from '../support/organization.js';
import { bodyFor, fillPath, headersFor, openApiPath, parametersFor, routesOf } from '../support/routes.js';
import { useServer } from '../support/server.js';

/** For each parameter or field of each route. FUZZ_RUNS=200 makes a longer search. */
const RUNS = Number(process.env.FUZZ_RUNS ?? 6);

const provider = useListener();
const env: Record<string, string> = {};
beforeAll(() => void (env.OIDC_PRIVATE_ISSUERS = provider.url));
const context = useServer(env);

const text = fc.oneof(
  {
    weight: 3,
    arbitrary: fc.constantFrom(
      ...[
        '',
        ' ',
        '\0',
        'a\0b',
        '\ud800',
        'a\udfffb',
        '\r\n',
        '\ufeff',
        '%',
        '\\',
        "'",
        '"',
        '$1',
        ':id',
        '..',
        '/',
      ],
      ...[
        '__proto__',
        'constructor',
        'null',
        'true',
        '0',
        '-1',
        '1e999',
        'NaN',
        '2147483648',
        '9'.repeat(400),
      ],
      ...[
        'userName eq "\\u0000"',
        'meta.created gt "0000-00-00T00:00:00Z"',
        '('.repeat(5000),
        'a,'.repeat(5000),
      ],
      ...[
        'ΐ'.repeat(256),
        'ﷺ'.repeat(256),
        '𝒜'.repeat(513),
        'a'.repeat(20_000),
        `a${'\u0301\u0316'.repeat(5000)}`,
      ],
    ),
  },
  fc.string({ unit: 'binary' }),
  fc.string(),
  fc.uuid(),
);

/** JSON source text, which can say what JSON.stringify cannot. */
const json = fc.oneof(
  { weight: 4, arbitrary: text.map((value) => JSON.stringify(value)) },
  {
    weight: 2,
    arbitrary: fc.constantFrom(
      ...[
        'null',
        'false',
        '-0',
        '0.5',
        '1e999',
        '-1e999',
        '1e21',
        '2147483648',
        '4294967296',
        '9007199254740993',
      ],
      ...[
        '[]',
        '[[]]',
        '[null]',
        '["\\u0000"]',
        '{}',
        '{"__proto__":{"role":"admin"}}',
        '{"toString":1}',
        '{"length":1e9}',
      ],
      `${'{"a":'.repeat(5000)}1${'}'.repeat(5000)}`,
    ),
  },
  fc.json({ maxDepth: 2 }),
);

/** Percent-encoded, well or badly. */
const escaped = fc.oneof(
  { weight: 5, arbitrary: text.map((value) => encodeURIComponent(value.toWellFormed())) },
  fc.constantFrom('%', '%zz', '%ff', '%c0%80', '%ed%a0%80', '%u0000', '+', '%252f'),
);

interface Draft {
  organization: string;
  values: Record<string, string>;
  query: string;
  body: object | string | undefined;
  headers: Record<string, string>;
}
type Damage = fc.Arbitrary<(draft: Draft) => Partial<Draft>>;

const inPath = (name: string): Damage =>
  escaped.map(
    (value) =>
      ({ values }) =>
        name === 'organization' ? { organization: value } : { values: { ...values, [name]: value } },
  );

const inQuery = (name: string): Damage =>
  fc
    .tuple(fc.constantFrom('?=!', '?=!', '?=!', '?=!&?=!', '?[]=!', '?[a][b]=!', '?'), escaped)
    .map(([form, value]) => () => ({
      query: form.replace(/[?!]/g, (mark) => (mark === '?' ? name : value)),
    }));

const inField = ([name, inner]: string[]): Damage =>
  json.map((value) => ({ body }) => ({
    body: JSON.stringify({ ...(body as object), [name!]: inner ? { [inner]: 'HERE' } : 'HERE' }).replace(
      '"HERE"',
      () => value,
    ),
  }));

const inBody: Damage = fc
  .oneof(
    json,
    fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  )
  .map((body) => () => ({ body }));

const inHeader: Damage = fc
  .tuple(
    fc.constantFrom(
      'accept',
      'accept-encoding',
      'authorization',
      'content-encoding',
      'content-type',
      'cookie',
      'host',
      'if-none-match',
      'range',
      'x-request-id',
    ),
    fc.constantFrom(
      '',
      'application/json; charset=',
      'rollcall_session=',
      'Bearer rollcall_scim_',
      'Bearer rollcall_key_',
      'Basic ',
    ),
    escaped,
  )
  .map(([name, prefix, value]) => () => ({ headers: { [name]: prefix + (value || 'ÿ') } }));

/** The paths of a body's fields, such as `['posix', 'uid']`. */
function fieldsOf(schema: any, document: any): string[][] {
  const { properties = {} } = document.components.schemas[schema?.$ref?.split('/').at(-1)] ?? {};
  return Object.entries(properties).flatMap(([name, inner]) => [
    [name],
    ...fieldsOf(inner, document).map((path) => [name, ...path]),
  ]);
}

/** Every place where a route takes input, from its pattern and its OpenAPI description. */
function placesIn(method: string, pattern: string, document: any): Damage[] {
  const { parameters = [], requestBody } = document.paths[openApiPath(pattern)]?.[method.toLowerCase()] ?? {};
  const fields = fieldsOf(requestBody?.content['application/json']?.schema, document);
  return [
    ...[...pattern.replace('~', ':organization').matchAll(/[:*](\w+)/g)].map(([, name]) => inPath(name!)),
    ...parameters.filter((each: any) => each.in === 'query').map(({ name }: any) => inQuery(name)),
    ...fields.map(inField),
    ...(requestBody ? [inBody] : []),
    fc.constantFrom('constructor', '__proto__', 'toString', 'x').chain(inQuery),
    inHeader,
  ];
}

const BODIES: Record<string, object> = {
  'POST /api/session': { ...ADMIN, password: 'wrong' },
  'POST /api/setup': { ...ADMIN, token: 'wrong' },
  'POST /api/invitation/inspect': { token: 'wrong' },
  'POST /api/invitation/accept': { token: 'wrong', password: ADMIN.password },
  'PUT /api/session/password': { currentPassword: 'wrong', newPassword: ADMIN.password },
};

test(
  'no damage to any parameter, field or header of any route gives a server error or a hang',
  async () => {
    const document = await context.admin.ok('GET', '/api/openapi.json');
    const failures: string[] = [];
    const statuses = new Set<number>();
    const unchanged = await context.createOrganization();
    let seed = 0;
    for (const route of routesOf(context.server.app)) {
      const [method, pattern] = route.replace(/^ALL/, 'GET').split(' ') as [string, string];
      const org = method === 'GET' ? unchanged : await context.createOrganization();
      const values = await parametersFor(route, org, { issuer: provider.url, sql: context.database.sql });
      const client = new Client(context.url, { authorization: `Bearer ${org.token}` });
      // These routes end sessions, so they get one to spare.
      ({ cookie: client.cookie } = /^(DELETE \/api\/session|POST \/api\/session\/totp)/.test(route)
        ? await org.signInAs(await org.addUser('spare'), ADMIN.password)
        : context.admin);
      for (const place of placesIn(method, pattern, document)) {
        // Throttled, an attempt would not get as far as the password.
        if (route.includes(' /api/session')) await context.database.sql('DELETE FROM sign_in_attempts');
        for (const damage of fc.sample(place, { seed: ++seed, numRuns: RUNS })) {
          const body = BODIES[route] ?? bodyFor(route, provider.url);
          const sound = { organization: org.name, values, query: values.query!, body, headers: {} };
          const draft = { ...sound, ...damage(sound) };
          const path = `${fillPath(pattern, draft.organization, draft.values)}?${draft.query}`;
          const { status } = await client.send(method, path, draft.body, {
            ...headersFor(body),
            ...draft.headers,
          });
          statuses.add(status);
          // 501 is SCIM's answer to a write.
          if (status >= 500 && status !== 501)
            failures.push(`${status} ${route} ${JSON.stringify(damage(sound)).slice(0, 300)}`);
        }
      }
    }
    expect(failures).toEqual([]);
    // The requests got past the guards, to the validators and beyond.
    expect([...statuses]).toEqual(expect.arrayContaining([200, 201, 204, 400, 401, 404]));
    expect(({} as { role?: string }).role).toBeUndefined();
  },
  RUNS * 50_000,
);
