import type { TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';

const context = useServer();
let org: TestOrganization;
beforeEach(async () => {
  org = await context.createOrganization();
});

test('a policy is set with a bare value, listed by name, lifted, and audited', async () => {
  expect(await org.ok('GET', '/policies')).toEqual({});
  const listed = { 'max-removal-percent': { name: 'max-removal-percent', level: 'organization', value: 0 } };
  for (const value of [20, 20]) await org.ok('POST', '/policies/max-removal-percent', value);
  expect(await org.send('POST', '/policies/max-removal-percent', 0)).toMatchObject({
    status: 200,
    body: listed,
  });
  expect(await org.ok('GET', '/policies')).toEqual(listed);
  expect(await (await context.createOrganization()).ok('GET', '/policies')).toEqual({});
  for (let again = 0; again < 2; again++)
    expect((await org.send('DELETE', '/policies/max-removal-percent')).status).toBe(204);
  expect(await org.ok('GET', '/policies')).toEqual({});
  expect((await org.ok('GET', '/audit?action=policy')).items).toMatchObject([
    { action: 'policy.remove', target: { name: 'max-removal-percent' }, details: { value: 0 } },
    { action: 'policy.set', details: { value: { from: 20, to: 0 } } },
    { action: 'policy.set', details: { value: { from: null, to: 20 } } },
  ]);
});

test.each([
  ['max-removal-percent', ['-1', '101', '2.5', '"20"', 'true', 'null', '[20]', '{"value":20}', undefined]],
  ['max-scim-token-ttl', ['0', '36501', '1e400']],
  ['max-api-key-ttl', ['0', 'false']],
  ['enforce-mfa', ['1', '"true"']],
  ['disable-password-login', ['0', 'null']],
])('%s refuses a value that is not of its kind', async (name, bodies) => {
  for (const body of bodies) {
    expect(await org.send('POST', `/policies/${name}`, body)).toMatchObject({
      status: 400,
      body: { field: 'body', message: expect.stringContaining(name) },
    });
  }
  expect(await org.ok('GET', '/policies')).toEqual({});
});

test.each(['no-root-access', 'constructor'])('there is no policy named %s', async (name) => {
  for (const method of ['POST', 'DELETE'])
    expect((await org.send(method, `/policies/${name}`, true)).status).toBe(404);
});

test('max-scim-token-ttl binds new tokens, and leaves older ones working', async () => {
  await org.ok('POST', '/policies/max-scim-token-ttl', 30);
  for (const duration of [31, 0, null, undefined]) {
    expect(await org.send('POST', '/scim-tokens', { name: 'new', duration })).toMatchObject({
      status: 400,
      body: { field: 'duration', message: expect.stringContaining('from 1 to 30') },
    });
  }
  await org.ok('POST', '/scim-tokens', { name: 'new', duration: 30 });
  expect((await org.scim.get('/Users')).status).toBe(200);
});
