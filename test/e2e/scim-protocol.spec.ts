import { randomUUID } from 'node:crypto';
import { idsOf } from '../support/directory.js';
import { Client } from '../support/http.js';
import { GROUP_URN, ScimClient, type TestOrganization, USER_URN } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';

const context = useServer();
let org: TestOrganization;
let ada: any;
let staff: any;

beforeAll(async () => {
  org = await context.createOrganization();
  const names = { givenName: 'Ada', familyName: 'Lovelace', email: 'ada@example.org', externalId: 'e1' };
  ada = await org.addUser('ada', { ...names, sshKeys: [ed25519Key()] });
  staff = await org.addGroup('staff', [ada]);
});

function expectError(answer, status: number, scimType?: string) {
  expect([answer.status, answer.body]).toEqual([
    status,
    {
      schemas: ['urn:ietf:params:scim:api:messages:2.0:Error'],
      status: String(status),
      scimType,
      detail: expect.any(String),
    },
  ]);
  expect(answer.headers['content-type']).toMatch(/^application\/scim\+json/);
}

describe('errors', () => {
  test('every kind of bad credential gets the same 401, on any path and with any method', async () => {
    const other = await context.createOrganization();
    const expired = await org.ok('POST', '/scim-tokens', { name: 'expired', duration: 1 });
    await context.database.sql(`UPDATE scim_tokens SET expires_at = now() - interval '1 s' WHERE id = $1`, [
      expired.id,
    ]);
    const revoked = await org.ok('POST', '/scim-tokens', { name: 'revoked' });
    await org.ok('DELETE', `/scim-tokens/${revoked.id}`);

    const nobody = new Client(context.url);
    const users = `${org.scim.base}/Users`;
    const bearing = (token: string) => ({ authorization: `Bearer ${token}` });
    const answers = await Promise.all([
      nobody.get(users),
      ...['x', `${org.token}x`, expired.token, revoked.token, other.token, `${org.token} x`].map((token) =>
        nobody.get(users, bearing(token)),
      ),
      nobody.get(users, { authorization: `Basic ${org.token}` }),
      nobody.get(`${users}?access_token=${org.token}`),
      context.admin.get(users),
      nobody.get('/api/organizations/nosuch/scim/v2/Users', bearing(org.token)),
      nobody.get('/api/organizations/%ff%00/scim/v2/Users', bearing(org.token)),
      nobody.get(`${org.scim.base}/nosuch`),
      nobody.get(`${users}/%`),
      nobody.get(`${users}?filter=nonsense`),
      nobody.send('POST', users, '{broken'),
      nobody.send('POST', users, { access_token: org.token }),
    ]);
    for (const answer of answers) {
      expectError(answer, 401);
      expect([answer.text, answer.headers['www-authenticate']]).toEqual([answers[0]!.text, 'Bearer']);
    }
  });

  test('while SCIM is off a valid token gets 403, and works again once it is on', async () => {
    const { scim, ok, name } = await context.createOrganization();
    await scim.read('/Users');
    await ok('PUT', '/scim', { enabled: false });
    const refused = await scim.get('/Users');
    expectError(refused, 403);
    expect(refused.body.detail).toMatch(/switched off/);
    expectError(await scim.http.send('POST', `${scim.base}/Users`, {}), 403);
    expectError(await new ScimClient(context.url, name, 'wrong').get('/Users'), 401);
    await ok('PUT', '/scim', { enabled: true });
    expect((await scim.get('/Users')).status).toBe(200);
  });

  test.each(['POST', 'PUT', 'PATCH', 'DELETE'])('%s is 501 on any path, with any body', async (method) => {
    for (const path of [
      '',
      '/',
      '/Users',
      `/Users/${ada.id}`,
      '/Groups',
      '/Users/.search',
      '/.search',
      '/Bulk',
      '/a/%/b',
    ]) {
      for (const body of [undefined, { userName: 'x' }, '{broken', 'x'.repeat(2_000_000)]) {
        expectError(await org.scim.http.send(method, org.scim.base + path, body), 501);
      }
    }
  });

  test('an unknown path, and an unknown, malformed or foreign id, are 404', async () => {
    const foreign = await (await context.createOrganization()).addUser('foreign');
    const ids = [randomUUID(), 'x', '%', '%00', foreign.id];
    const paths = [
      '',
      '/Schemas/urn:x',
      '/ResourceTypes/X',
      `/Users/${staff.id}`,
      `/Groups/${ada.id}`,
      `/Users/${ada.id}/x`,
    ];
    for (const path of [...paths, ...ids.flatMap((id) => [`/Users/${id}`, `/Groups/${id}`])]) {
      expectError(await org.scim.get(path), 404);
    }
  });

  test.each([
    ['/Users?count=ten', 'invalidValue', 'count'],
    ['/Users?count=', 'invalidValue', 'count'],
    ['/Users?startIndex=1.5', 'invalidValue', 'startIndex'],
    ['/Users?groups=', 'invalidValue', 'groups'],
    ['/Users?groups=a&groups=b', 'invalidValue', 'groups'],
    ['/Users?groups[]=a', 'invalidValue', 'groups'],
    ['/Users?groups=%ff', 'invalidValue', 'groups'],
    ['/Users?groups=a%00', 'invalidValue', 'groups'],
    ['/Users?sortBy=nosuch', 'invalidValue', 'sortBy'],
    ['/Users?sortBy=name', 'invalidValue', 'sortBy'],
    ['/Users?sortBy=userName&sortOrder=up', 'invalidValue', 'sortOrder'],
    ['/Users?cursor=&startIndex=3', 'invalidValue', 'startIndex'],
    ['/Users?cursor=&count=x', 'invalidCount', 'count'],
    ['/Users?filter=', 'invalidFilter', 'character 1'],
    ['/Users?filter=id+pr&FILTER=id+pr', 'invalidFilter', 'filter'],
    ['/Users?filter[x]=1', 'invalidFilter', 'filter'],
    ['/Groups?excludeInactiveUsers=yes', 'invalidValue', 'excludeInactiveUsers'],
  ])('%s is 400 %s, naming %s', async (path, scimType, place) => {
    const answer = await org.scim.get(path);
    expectError(answer, 400, scimType);
    expect(answer.body.detail).toContain(place);
  });
});

describe('HTTP', () => {
  test("nsscache's headers, and its + for a space, are accepted", async () => {
    const answer = await org.scim.get(
      '/Users?filter=active+eq+%22true%22',
      {},
      {
        'content-type': 'application/scim+json',
        accept: 'application/scim+json',
        'accept-encoding': 'bzip2, gzip',
      },
    );
    expect([answer.body.totalResults, answer.headers['content-encoding']]).toEqual([1, 'gzip']);
  });

  test.each(['gzip;q=0', 'identity', 'br', undefined])(
    'Accept-Encoding %s gets plain JSON',
    async (accepted) => {
      const answer = await org.scim.get(
        '/Users',
        {},
        { 'accept-encoding': accepted, accept: 'application/json' },
      );
      expect([answer.body.totalResults, answer.headers['content-encoding']]).toEqual([1, undefined]);
      expect(answer.headers['content-type']).toMatch(/^application\/scim\+json/);
      expect(Number(answer.headers['content-length'])).toBe(Buffer.byteLength(answer.text));
    },
  );

  test('If-Modified-Since is ignored and Last-Modified never sent', async () => {
    for (const path of ['/Users', `/Users/${ada.id}`, '/Groups', '/Schemas']) {
      const answer = await org.scim.get(path, {}, { 'if-modified-since': 'Fri, 01 Jan 2100 00:00:00 GMT' });
      expect([answer.status, answer.headers['last-modified']]).toEqual([200, undefined]);
    }
  });

  test('HEAD has the headers of GET', async () => {
    const head = await org.scim.http.send('HEAD', `${org.scim.base}/Users`);
    expect([head.status, head.text, head.headers.etag]).toEqual([
      200,
      '',
      (await org.scim.get('/Users')).headers.etag,
    ]);
  });
});

describe('discovery', () => {
  test('claims reading, and no writing', async () => {
    expect(await org.scim.read('/ServiceProviderConfig')).toMatchObject({
      patch: { supported: false },
      bulk: { supported: false },
      changePassword: { supported: false },
      filter: { supported: true, maxResults: 200 },
      sort: { supported: true },
      etag: { supported: true },
      pagination: {
        cursor: true,
        index: true,
        defaultPaginationMethod: 'index',
        defaultPageSize: 50,
        maxPageSize: 200,
      },
      authenticationSchemes: [{ type: 'oauthbearertoken' }],
    });
    expectError(await org.scim.get('/Schemas', { filter: 'id pr' }), 403);
  });

  test.each([
    ['/ResourceTypes', 2],
    ['/Schemas', 4],
  ])('each entry of %s is at its location', async (path, count) => {
    const list = await org.scim.read(path);
    expect(list).toMatchObject({ totalResults: count, itemsPerPage: count, startIndex: 1 });
    for (const entry of list.Resources) {
      expect((await org.scim.http.get(new URL(entry.meta.location).pathname)).body).toEqual(entry);
    }
  });

  test.each([
    ['User', USER_URN],
    ['Group', GROUP_URN],
  ])('/Schemas describes exactly what a %s can hold, all read-only', async (name, urn) => {
    const type = await org.scim.read(`/ResourceTypes/${name}`);
    expect(type.schemaExtensions).toEqual([{ schema: urn, required: false }]);
    const {
      schemas,
      [urn]: block,
      ...core
    } = (await org.scim.read(type.endpoint, { attributes: urn })).Resources[0];
    expect(schemas).toEqual([type.schema, urn]);

    const JSON_TYPES = { integer: 'number', boolean: 'boolean', complex: 'object' };
    function expectDescribed(value, attributes) {
      expect(Object.keys(value).sort()).toEqual(attributes.map(({ name }) => name).sort());
      for (const { name, type, multiValued, mutability, subAttributes } of attributes) {
        const one = multiValued ? value[name][0] : value[name];
        expect([name, typeof one, mutability]).toEqual([name, JSON_TYPES[type] ?? 'string', 'readOnly']);
        if (subAttributes) expectDescribed(one, subAttributes);
      }
    }
    expectDescribed(core, (await org.scim.read(`/Schemas/${type.schema}`)).attributes);
    expectDescribed(block, (await org.scim.read(`/Schemas/${urn}`)).attributes);
  });
});

describe("clients' habits", () => {
  test('a doubled slash is one', async () => {
    expect((await org.scim.read('//Users')).Resources).toEqual((await org.scim.read('/Users')).Resources);
  });

  test('attributes given twice are joined', async () => {
    const user = await org.scim.read(`/Users/${ada.id}?attributes=userName&attributes=active`);
    expect(Object.keys(user)).toEqual(['schemas', 'id', 'userName', 'active']);
  });

  test('no group has an externalId', async () => {
    expect(await org.scim.read('/Groups', { filter: 'externalId eq "e1"' })).toMatchObject({
      totalResults: 0,
      Resources: [],
    });
    expect(idsOf((await org.scim.read('/Groups', { filter: 'not (externalId pr)' })).Resources)).toEqual([
      staff.id,
    ]);
  });

  test('/Me is not implemented, and /.search points to GET', async () => {
    expectError(await org.scim.get('/Me'), 501);
    const search = await org.scim.http.send('POST', `${org.scim.base}/Users/.search`, {});
    expect([search.status, search.body.detail]).toEqual([501, expect.stringContaining('use GET')]);
  });

  test('a single resource says where it is', async () => {
    for (const path of [
      `/Users/${ada.id}`,
      `/Groups/${staff.id}`,
      '/ServiceProviderConfig',
      '/ResourceTypes/User',
    ]) {
      const { headers, body } = await org.scim.get(path);
      expect([headers['content-location'], body.meta.location]).toEqual(
        Array(2).fill(context.url + org.scim.base + path),
      );
    }
  });

  test.each([
    ['User', USER_URN],
    ['Group', GROUP_URN],
  ])('caseExact says how each text of a %s compares', async (type, urn) => {
    const path = `/${type}s`;
    const resource = await org.scim.read(`${path}/${(type === 'User' ? ada : staff).id}`, {
      attributes: urn,
    });
    const values = { ...resource, ...resource[urn] };
    const schemas = [
      await org.scim.read(`/Schemas/${resource.schemas[0]}`),
      await org.scim.read(`/Schemas/${urn}`),
    ];
    const otherCase = (text: string) =>
      text === text.toUpperCase() ? text.toLowerCase() : text.toUpperCase();
    const [declared, observed]: Record<string, boolean>[] = [{}, {}];
    for (const parent of schemas.flatMap(({ attributes }) => attributes)) {
      const [first] = [values[parent.name]].flat();
      for (const leaf of parent.subAttributes ?? [parent]) {
        const [name, value] =
          leaf === parent ? [leaf.name, first] : [`${parent.name}.${leaf.name}`, first[leaf.name]];
        if (typeof value !== 'string' || leaf.type === 'dateTime') continue;
        for (const operator of ['eq', 'co']) {
          const filter = `id eq "${resource.id}" and ${name} ${operator} ${JSON.stringify(otherCase(value))}`;
          declared![`${name} ${operator}`] = leaf.caseExact;
          observed![`${name} ${operator}`] = (await org.scim.read(path, { filter })).totalResults === 0;
        }
      }
    }
    expect(observed).toEqual(declared);
    expect(new Set(Object.values(declared!))).toEqual(new Set([true, false]));
  });
});
