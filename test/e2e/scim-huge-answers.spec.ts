import { once } from 'node:events';
import { get } from 'node:http';
import { addEveryoneTo, addManyUsers, idsOf } from '../support/directory.js';
import type { TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';

const context = useServer();
let org: TestOrganization;
let userIds: string[];
let groupId: string;

// Over 4 MiB, which a client without gzip is sent bit by bit.
beforeAll(async () => {
  org = await context.createOrganization();
  userIds = idsOf(await addManyUsers(context.database, org.name, 8000));
  await context.database.sql(`UPDATE users SET display_name = repeat('語', 200) || seq`);
  await context.database.sql('ANALYZE users');
  await org.addGroup('before');
  groupId = (await org.addGroup('everyone')).id;
  await org.addGroup('after');
  await addEveryoneTo(context.database, groupId);
});

test.each(['a list', 'one group'])('%s is the same with and without gzip', async (kind) => {
  const path = kind === 'a list' ? '/Groups' : `/Groups/${groupId}`;
  const plain = await org.scim.get(path);
  const gzipped = await org.scim.get(path, {}, { 'accept-encoding': 'gzip' });
  const length = Buffer.byteLength(plain.text);
  expect(length).toBeGreaterThan(2 ** 22);
  expect(plain.headers['content-encoding']).toBeUndefined();
  expect(plain.headers['content-length']).toBe(String(length));
  expect(plain.text === gzipped.text).toBe(true);
  const { members } = plain.body.Resources?.[1] ?? plain.body;
  expect(members.map(({ value }) => value)).toEqual(userIds);
});

test('a client that stops reading and hangs up keeps nobody waiting', async () => {
  const { base, http } = org.scim;
  const request = get(`${http.origin}${base}/Groups`, {
    headers: { authorization: http.headers.authorization },
  });
  const [response] = await once(request, 'response');
  expect(response.statusCode).toBe(200);
  expect((await org.scim.read('/Groups')).Resources[1].members).toHaveLength(8000);
  response.destroy();
  expect((await org.scim.read('/Groups')).Resources[1].members).toHaveLength(8000);
});
