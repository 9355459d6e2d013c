import { namesOf } from '../support/directory.js';
import type { TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';

const context = useServer();
let org: TestOrganization;
beforeEach(async () => {
  org = await context.createOrganization();
});

describe('POSIX ids', () => {
  const nextUid = async (name = 'next') => (await org.addUser(name)).posix.uid;

  test('200 users and 20 groups created at once get different ones, from one pool', async () => {
    const [users, groups] = await Promise.all([
      Promise.all(Array.from({ length: 200 }, (_, index) => org.addUser(`ada@${index}.example`))),
      Promise.all(Array.from({ length: 20 }, (_, index) => org.addGroup(`group${index}`))),
    ]);
    const ids = [...users.map(({ posix }) => posix.uid), ...groups.map(({ posix }) => posix.gid)];
    expect(ids.sort()).toEqual(Array.from({ length: 220 }, (_, index) => 70000 + index));
    expect(new Set(users.map(({ posix }) => posix.username)).size).toBe(200);
  });

  test('are not handed out again after the newest user or group is deleted', async () => {
    await org.ok('DELETE', `/users/${(await org.addUser('gone')).id}`);
    await org.ok('DELETE', `/groups/${(await org.addGroup('gone')).id}`);
    expect(await nextUid()).toBe(70002);
  });

  test('that were chosen by hand are passed over, even once they are changed or deleted', async () => {
    const user = await org.addUser('gone', { posix: { uid: 70000, gid: 70001 } });
    const group = await org.addGroup('gone', [], { posix: { gid: 70002 } });
    await org.ok('PATCH', `/users/${user.id}`, { posix: { uid: 70003, gid: 70004 } });
    await org.ok('PATCH', `/groups/${group.id}`, { posix: { gid: 70005 } });
    await org.addUser('high', { posix: { uid: 4294967294 } });
    await org.ok('DELETE', `/users/${user.id}`);
    await org.ok('DELETE', `/groups/${group.id}`);
    expect(await nextUid()).toBe(70006);
  });

  test("never give a user the UID that is their own chosen primary group's", async () => {
    expect((await org.addUser('ada', { posix: { gid: 70000 } })).posix).toMatchObject({
      uid: 70001,
      gid: 70000,
    });
  });

  test('may be shared as a primary GID, which otherwise is the UID', async () => {
    await org.addGroup('users', [], { posix: { gid: 100 } });
    for (const name of ['ada', 'bob'])
      expect((await org.addUser(name, { posix: { gid: 100 } })).posix.gid).toBe(100);
    expect((await org.addUser('eve', { posix: { uid: 1500 } })).posix.gid).toBe(1500);
  });

  const useRanges = (...ranges: number[][]) =>
    org.send('PATCH', '', { idRanges: ranges.map(([first, last]) => ({ first, last })) });

  test('go on from 99999 above the subordinate ids', async () => {
    expect((await org.ok('GET', '')).idRanges).toEqual([
      { first: 70000, last: 99999 },
      { first: 1879048192, last: 2147352575 },
    ]);
    await context.database.sql(
      'SELECT reserve_posix_ids(id, ARRAY(SELECT generate_series(70000::bigint, 99998))) FROM organizations WHERE name = $1',
      [org.name],
    );
    expect([await nextUid('a'), await nextUid('b')]).toEqual([99999, 1879048192]);
  });

  test('are not handed out twice when the ranges change, and change back', async () => {
    const chosen = await org.addUser('chosen', { posix: { uid: 5000 } });
    const allocated = await org.addUser('allocated');
    for (const { id } of [chosen, allocated]) {
      await org.ok('DELETE', `/users/${id}`);
      await org.ok('DELETE', `/deleted/${id}`);
    }
    await useRanges([80000, 80010]);
    expect(await nextUid('a')).toBe(80000);
    await useRanges([80000, 80001], [5000, 5001], [70000, 70001]);
    expect([await nextUid('b'), await nextUid('c'), await nextUid('d')]).toEqual([5001, 70001, 80001]);
  });

  test("pass over nobody's, and run out with a clear answer rather than start again", async () => {
    await useRanges([65533, 65536]);
    expect([await nextUid('a'), await nextUid('b')]).toEqual([65533, 65536]);
    expect(await org.send('POST', '/users', { userName: 'more' })).toMatchObject({
      status: 409,
      body: { message: expect.stringContaining('run out of POSIX ids') },
    });
  });

  test('come from no range that is empty, too low or too high', async () => {
    for (const ranges of [[], [[2000, 1999]], [[999, 2000]], [[2000, 2 ** 31]], [[2000, 1e300]], [[2000]]]) {
      const { status, body } = await useRanges(...ranges);
      expect([ranges, status, body.field]).toEqual([ranges, 400, expect.stringMatching(/^idRanges/)]);
    }
    for (const idRanges of [null, {}, [[]], [null], ['1']]) {
      expect([idRanges, (await org.send('PATCH', '', { idRanges })).status]).toEqual([idRanges, 400]);
    }
  });

  test("that equal a group's GID do not make it the primary group, unless that is asked for", async () => {
    await org.addGroup('finance', [], { posix: { gid: 5000 } });
    await org.addGroup('lab', [], { posix: { gid: 5001 } });
    await org.ok('DELETE', `/groups/${(await org.addGroup('old', [], { posix: { gid: 5002 } })).id}`);
    const gidOf = async (name: string, posix: object) => (await org.addUser(name, { posix })).posix.gid;
    expect(await gidOf('ada', { uid: 5000 })).toBe(70000);
    expect(await gidOf('bob', { uid: 5001, gid: 5001 })).toBe(5001);
    expect(await gidOf('eve', { uid: 5002 })).toBe(70001);
  });

  test('from 2^31 may be chosen, with a warning', async () => {
    const { id, warnings } = await org.addUser('ada', { posix: { uid: 2 ** 31 - 1 } });
    expect(warnings).toBeUndefined();
    expect(
      (await org.ok('PATCH', `/users/${id}`, { posix: { uid: 2 ** 31, gid: 2 ** 31 } })).warnings,
    ).toEqual([expect.stringContaining('libnss-cache')]);
  });
});

describe('a derived name', () => {
  const identityOf = async (name: string, posix = {}) => {
    const { username, home } = (await org.addUser(name, { posix })).posix;
    return `${username} ${home}`;
  };

  test.each(['sudo', 'Wheel', 'docker', 'admin', 'ubuntu', 'postgres', 'root'])(
    'is never %s',
    async (name) => {
      const numbered = `${name.toLowerCase()}2`;
      expect((await org.addUser(`${name}@example.org`)).posix.username).toBe(numbered);
      expect((await org.addGroup(name)).posix.name).toBe(numbered);
    },
  );

  test('is none that a user has had, even once they are purged', async () => {
    const { id } = await org.addUser('Ada');
    await org.ok('PATCH', `/users/${id}`, { posix: { username: 'Ada2', home: '/srv/ada' } });
    await org.ok('DELETE', `/users/${id}`);
    await org.ok('DELETE', `/deleted/${id}`);
    expect(await identityOf('ada')).toBe('ada3 /home/ada3');
    expect((await (await context.createOrganization()).addUser('ada')).posix.username).toBe('ada');
  });

  test("is none whose home is, was or holds somebody's", async () => {
    await org.addUser('robert', { posix: { home: '/home/bob' } });
    const { id } = await org.addUser('eve', { posix: { home: '/home/lab/eve' } });
    await org.ok('PATCH', `/users/${id}`, { posix: { home: '/home//evie/' } });
    for (const name of ['bob', 'lab', 'evie']) expect(await identityOf(name)).toBe(`${name}2 /home/${name}2`);
  });

  test('may be chosen instead, and comes with the old home only for the old UID or when that is chosen too', async () => {
    const cases = [
      ['ada', () => ({}), 'ada /home/ada2'],
      ['bob', (uid: number) => ({ uid }), 'bob /home/bob'],
      ['eve', () => ({ home: '/home/eve' }), 'eve /home/eve'],
    ] as const;
    for (const [username, chosen, identity] of cases) {
      const { id, posix } = await org.addUser(username);
      await org.ok('DELETE', `/users/${id}`);
      expect(await identityOf(username, { username, ...chosen(posix.uid) })).toBe(identity);
    }
  });
});

describe("a group's former names", () => {
  const admitted = async (groups: string) => namesOf(await org.scim.walk('/Users', { groups }));
  const groupWith = async (member: string, displayName: string, name?: string) =>
    org.addGroup(displayName, [await org.addUser(member)], { posix: { name } });
  const rename = async ({ id }: { id: string }, displayName?: string, name?: string) =>
    (await org.ok('PATCH', `/groups/${id}`, { displayName, posix: { name } })).formerNames;
  const drop = ({ id }: { id: string }, name: string) =>
    org.send('DELETE', `/groups/${id}/former-names?name=${encodeURIComponent(name)}`);

  test('mean it until they are dropped, whoever renamed it', async () => {
    const group = await groupWith('ada', 'GPU / Users', 'gpu');
    expect(await rename(group, 'Compute', 'compute')).toEqual(['gpu', 'GPU / Users']);
    await context.database.sql(`UPDATE groups SET posix_name = 'hpc' WHERE id = $1`, [group.id]);
    for (const name of ['GPU', 'gpu / users', 'compute', 'hpc'])
      expect(await admitted(name)).toEqual(['ada']);
    expect((await drop(group, 'gpu / USERS')).status).toBe(204);
    expect([await admitted('GPU / Users'), (await drop(group, 'GPU / Users')).status]).toEqual([[], 404]);
    expect((await org.ok('GET', `/groups/${group.id}`)).formerNames).toEqual(['gpu', 'compute']);
  });

  test('hold neither a change of letter case nor a name that it has taken back', async () => {
    const group = await groupWith('ada', 'The Lab', 'lab');
    expect(await rename(group, 'the lab', 'Lab')).toEqual([]);
    await rename(group, 'Other', 'other');
    expect(await rename(group, 'The Lab', 'lab')).toEqual(['other']);
  });

  test('go to another group by being chosen as its POSIX name, which the loser has on record', async () => {
    const [first, second] = [await groupWith('ada', 'Old Name', 'one'), await groupWith('bob', 'B')];
    await rename(first, 'A', 'two');
    await rename(first, 'A', 'three');
    await rename(second, 'B', 'ONE');
    await groupWith('eve', 'C', 'two');
    expect([await admitted('one'), await admitted('two')]).toEqual([['bob'], ['eve']]);
    expect((await org.ok('GET', `/groups/${first.id}`)).formerNames).toEqual(['Old Name']);
    expect((await org.ok('GET', `/groups/${first.id}/history?limit=2`)).items).toMatchObject([
      { action: 'former-name.drop', details: { name: 'two', givenTo: 'C' } },
      { action: 'former-name.drop', details: { name: 'one', givenTo: 'B' } },
    ]);
  });

  test('go to nobody through a display name or a derived name', async () => {
    const first = await groupWith('ada', 'gpu');
    await rename(first, 'compute', 'compute');
    const second = await groupWith('bob', 'GPU');
    expect([second.posix.name, await admitted('gpu')]).toEqual(['gpu2', ['ada']]);
    expect(await rename(second, 'Graphics')).toEqual([]);
    await drop(first, 'gpu');
    expect(await admitted('gpu')).toEqual([]);
  });

  test("are like another group's display name, and a deleted one's names, in that none is derived", async () => {
    await groupWith('ada', 'Physique', 'phys');
    await org.ok('DELETE', `/groups/${(await org.addGroup('chimie', [], { posix: { name: 'chem' } })).id}`);
    for (const name of ['Physiqué', 'Chimié', 'Chém']) {
      expect((await groupWith(name, name)).posix.name).toMatch(/2$/);
    }
    expect(await admitted('physique,chimie,chem')).toEqual(['ada']);
  });

  test('are not taken back by a restore', async () => {
    const group = await groupWith('ada', 'A', 'one');
    for (const name of ['two', 'three', 'four']) await rename(group, 'A', name);
    await org.ok('DELETE', `/groups/${group.id}`);
    await groupWith('bob', 'One');
    await groupWith('eve', 'E', 'two');
    const rival = await groupWith('sam', 'Four');
    const restore = () => org.send('POST', `/deleted/${group.id}/restore`);
    expect(await restore()).toMatchObject({ status: 409, body: { field: 'posix.name' } });
    await rename(rival, 'Five');
    expect((await restore()).status).toBe(409);
    await drop(rival, 'four');
    expect((await restore()).status).toBe(200);
    const meanings = await Promise.all(['one', 'two', 'three', 'four'].map(admitted));
    expect(meanings).toEqual([['bob'], ['eve'], ['ada'], ['ada']]);
  });

  test('are taken back from a display name that they already outranked', async () => {
    const group = await groupWith('ada', 'Operations', 'ops');
    await groupWith('bob', 'Ops');
    await org.ok('DELETE', `/groups/${group.id}`);
    await org.ok('POST', `/deleted/${group.id}/restore`);
    expect(await admitted('ops')).toEqual(['ada']);
  });
});
