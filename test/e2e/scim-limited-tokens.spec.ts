import { Controller, Get, Module } from '@nestjs/common';
import fc from 'fast-check';
import { Access, ORGANIZATION_ROUTE } from '../../src/index.js';
import { namesOf } from '../support/directory.js';
import {
  GROUP_URN,
  openOrganization,
  ScimClient,
  type TestOrganization,
  USER_URN,
} from '../support/organization.js';
import { useServer } from '../support/server.js';

@Controller(`${ORGANIZATION_ROUTE}/everyone`)
@Access('scim-token')
class EveryoneController {
  @Get()
  get() {
    return 'everyone';
  }
}

@Module({ controllers: [EveryoneController] })
class AddOnModule {}

const context = useServer({}, { modules: [AddOnModule] });

async function limitedTo(org: TestOrganization, groups: { id: string }[]) {
  const { token } = await org.ok('POST', '/scim-tokens', {
    name: `${Math.random()}`,
    groups: groups.map(({ id }) => id),
  });
  return new ScimClient(context.url, org.name, token);
}

test('a limited token answers as an unlimited one on a directory that holds only what it may see', async () => {
  const GROUPS = [0, 1, 2, 3];
  const directory = fc.record({
    people: fc.array(fc.record({ active: fc.boolean(), groups: fc.subarray(GROUPS) }), {
      minLength: 4,
      maxLength: 7,
    }),
    limit: fc.subarray(GROUPS, { minLength: 1, maxLength: 2 }),
  });
  const timeless = (answer: unknown) =>
    JSON.stringify(answer, (key, value) =>
      ['lastModified', 'version', 'nextCursor'].includes(key) ? true : value,
    );

  await fc.assert(
    fc.asyncProperty(directory, async ({ people, limit }) => {
      const org = await context.createOrganization();
      const users: any[] = [];
      for (const [n, { active }] of people.entries())
        users.push(await org.addUser(`u${n}`, { active, posix: { uid: 5000 + n, gid: 5000 + n } }));
      const groups: any[] = [];
      // The last one hides a user's private group, if it is seen.
      for (const n of GROUPS) {
        const members = users.filter((_, index) => people[index]!.groups.includes(n));
        groups.push(await org.addGroup(`g${n}`, members, n === 3 ? { posix: { name: 'u0' } } : {}));
      }
      const everyGroup = 'g0,g1,g2,g3';
      const requests: [string, Record<string, any>?][] = [
        ['/Users', { attributes: USER_URN }],
        ['/Users', { count: 0 }],
        ['/Users', { count: 2, startIndex: 2 }],
        ['/Users', { count: 2, cursor: '' }],
        ['/Users', { sortBy: 'userName', sortOrder: 'descending', count: 3 }],
        ['/Users', { filter: 'not (groups.display eq "g1")' }],
        ['/Groups', { attributes: GROUP_URN, includeVirtualUserGroups: everyGroup }],
        ['/Groups', { excludeInactiveUsers: 'true', sortBy: 'members.display' }],
        ['/Groups', { filter: 'not (members.display eq "u1")', count: 0 }],
        ...GROUPS.map((n): any => ['/Users', { groups: `g${n}` }]),
        ...groups.map(({ id }): any => [`/Groups/${id}`]),
        ...users.flatMap(({ id }): any => [
          [`/Users/${id}`],
          [`/Groups/${id.slice(0, 14)}8${id.slice(15)}`],
          ['/Groups', { filter: `members.value eq "${id}"` }],
        ]),
      ];
      const answers = (client: ScimClient) =>
        Promise.all(
          requests.map(async ([path, query]) => [
            path,
            query,
            timeless((await client.get(path, query)).body),
          ]),
        );

      // The caches are full of what another token may see.
      await answers(org.scim);
      const limited = await answers(
        await limitedTo(
          org,
          limit.map((n) => groups[n]),
        ),
      );
      const seen = people.filter((person) => person.groups.some((n) => limit.includes(n)));
      for (const [n, person] of people.entries())
        if (!seen.includes(person)) await org.ok('DELETE', `/users/${users[n].id}`);
      for (const n of GROUPS) {
        if (!limit.includes(n) && !seen.some((person) => person.groups.includes(n)))
          await org.ok('DELETE', `/groups/${groups[n].id}`);
      }
      // A new token, since one that asks for a page again is served it from the same place.
      expect(limited).toEqual(await answers((await openOrganization(context.admin, org.name)).scim));
    }),
    { seed: 7644, numRuns: 8, endOnFailure: true },
  );
});

describe('with ada in gpu, and ada and bob in staff', () => {
  let org: TestOrganization, limited: ScimClient;
  let bob: any, gpu: any, staff: any;

  beforeEach(async () => {
    org = await context.createOrganization();
    const ada = await org.addUser('ada');
    bob = await org.addUser('bob');
    [gpu, staff] = [await org.addGroup('gpu', [ada]), await org.addGroup('staff', [ada, bob])];
    limited = await limitedTo(org, [gpu]);
  });

  test('an added route, which knows nothing of limits, refuses it', async () => {
    const answers = await Promise.all(
      [org.scim, limited].map(({ http }) => http.get(`${org.path}/everyone`)),
    );
    expect(answers.map(({ status }) => status)).toEqual([200, 403]);
  });

  test("another token's ETag or cursor is not this token's", async () => {
    for (const path of ['/Users', '/Groups', `/Groups/${staff.id}`]) {
      const { etag } = (await org.scim.get(path)).headers;
      expect((await limited.get(path, {}, { 'if-none-match': etag })).status).toBe(200);
    }
    const { nextCursor } = await org.scim.read('/Users', { cursor: '', count: 1 });
    expect((await limited.get('/Users', { cursor: nextCursor })).body.scimType).toBe('invalidCursor');
  });

  test("joining the token's group changes the person's other groups, for this token", async () => {
    const before = await limited.read(`/Groups/${staff.id}`);
    await limited.read('/Groups');
    await org.ok('PUT', `/groups/${gpu.id}/members/${bob.id}`);
    const after = await limited.get(`/Groups/${staff.id}`, {}, { 'if-none-match': before.meta.version });
    expect([
      namesOf(before.members.map(({ display }) => ({ displayName: display }))),
      after.body.members.length,
    ]).toEqual([['ada'], 2]);
    const changed = await limited.read('/Groups', {
      filter: `meta.lastModified gt "${before.meta.lastModified}"`,
    });
    expect(changed.Resources).toContainEqual(after.body);
  });

  describe.each([
    ['both of its groups exist', false],
    ['one of its two groups has been deleted', true],
  ])('when %s', (_, loseGroup) => {
    let carl: any, lab: any;

    beforeEach(async () => {
      carl = await org.addUser('carl');
      lab = await org.addGroup('lab', [carl]);
      await org.ok('PUT', `/groups/${staff.id}/members/${carl.id}`);
      limited = await limitedTo(org, [gpu, lab]);
      if (loseGroup) await org.ok('DELETE', `/groups/${lab.id}`);
    });

    test('no time, version, ETag, filter or order shows that an outsider changed', async () => {
      const { meta } = await limited.read(`/Groups/${staff.id}`);
      const requests: [string, Record<string, string>?][] = [
        ['/Users'],
        ['/Groups', { includeVirtualUserGroups: 'gpu' }],
        [`/Groups/${staff.id}`],
        ['/Groups', { filter: `meta.lastModified gt "${meta.lastModified}"` }],
        ['/Groups', { filter: `meta.version eq ${JSON.stringify(meta.version)}` }],
        ['/Groups', { sortBy: 'meta.lastModified', sortOrder: 'descending' }],
        ['/Groups', { sortBy: 'meta.version' }],
      ];
      const answers = async () =>
        (await Promise.all(requests.map((request) => limited.get(...request)))).map(
          ({ status, headers, text }) => [status, headers.etag, text],
        );
      const before = await answers();
      const changes: [string, string, object?][] = [
        ['PATCH', `/users/${bob.id}`, { displayName: 'Robert' }],
        ['PATCH', `/users/${bob.id}`, { active: false }],
        ['DELETE', `/groups/${staff.id}/members/${bob.id}`],
        ['PUT', `/groups/${staff.id}/members/${bob.id}`],
        ['POST', '/groups', { displayName: 'outsiders' }],
        ['DELETE', `/users/${bob.id}`],
      ];
      for (const change of changes) {
        await org.ok(...change);
        expect([change, await answers()]).toEqual([change, before]);
      }
    });
  });

  test('every change that it can see in a group moves the time and version of that group', async () => {
    const carl = await org.addUser('carl');
    const lab = await org.addGroup('lab', [carl, bob]);
    limited = await limitedTo(org, [gpu, lab]);
    const changes: [string, string, object?][] = [
      ['PUT', `/groups/${staff.id}/members/${carl.id}`],
      ['PATCH', `/users/${carl.id}`, { displayName: 'Charles' }],
      ['DELETE', `/groups/${staff.id}/members/${carl.id}`],
      ['PATCH', `/groups/${staff.id}`, { posix: { gid: 4321 } }],
      ['PUT', `/groups/${staff.id}/members/${carl.id}`],
      ['DELETE', `/users/${carl.id}`],
      ['DELETE', `/groups/${lab.id}`],
    ];
    const read = async (filter = 'id pr') =>
      (await limited.read('/Groups', { attributes: GROUP_URN, filter: `displayName eq staff and ${filter}` }))
        .Resources;
    for (const change of changes) {
      const [{ meta, ...before }] = await read();
      await org.ok(...change);
      const [{ meta: newMeta, ...after }] = await read(`meta.lastModified gt "${meta.lastModified}"`);
      expect(after).not.toEqual(before);
      expect(newMeta.version).not.toBe(meta.version);
    }
  });

  test('when its groups are gone it sees nobody, even if another takes their name', async () => {
    await limited.read('/Users');
    await org.ok('DELETE', `/groups/${gpu.id}`);
    await org.addGroup('gpu', [bob]);
    for (const path of ['/Users', '/Groups']) expect((await limited.read(path)).totalResults).toBe(0);
  });

  test('a name means the same group to every token, though this one cannot see it', async () => {
    await org.ok('PATCH', `/groups/${staff.id}`, { displayName: 'admins' });
    await org.addGroup('Administrators', [bob], { posix: { name: 'admins' } });
    expect(namesOf((await org.scim.read('/Users', { groups: 'admins' })).Resources)).toEqual(['bob']);
    expect((await limited.read('/Users', { groups: 'admins' })).totalResults).toBe(0);
  });
});
