import { runInThisContext } from 'node:vm';
import { jest } from '@jest/globals';
import fc from 'fast-check';
import pg from 'pg';
import { addEveryoneTo, addManyUsers, idsOf, namesOf } from '../support/directory.js';
import { ScimClient, type TestOrganization, USER_URN } from '../support/organization.js';
import { startInstance, useServer } from '../support/server.js';

const context = useServer();
const PROXIED = { 'x-forwarded-for': '192.0.2.1' };

async function organizationOf(count: number) {
  const org = await context.createOrganization();
  return { ...org, users: await addManyUsers(context.database, org.name, count) };
}

const clientOf = (org: TestOrganization, headers = {}, keepAlive = true) =>
  new ScimClient(context.url, org.name, org.token, headers, keepAlive);

afterEach(() => jest.restoreAllMocks());

describe('by index', () => {
  test.each([
    [60, { count: 10 }, { totalResults: 60, itemsPerPage: 10, startIndex: 1 }],
    [60, {}, { totalResults: 60, itemsPerPage: 50, startIndex: 1 }],
    [230, { count: 999 }, { totalResults: 230, itemsPerPage: 200, startIndex: 1 }],
    [25, { count: 100 }, { totalResults: 25, itemsPerPage: 25, startIndex: 1 }],
    [25, { count: 100, startIndex: 101 }, { totalResults: 25, itemsPerPage: 0, startIndex: 101 }],
    [25, { count: 0 }, { totalResults: 25, itemsPerPage: 0, startIndex: 1 }],
    [25, { count: -3, startIndex: -3 }, { totalResults: 25, itemsPerPage: 0, startIndex: 1 }],
    [25, { count: 3, startIndex: 24 }, { totalResults: 25, itemsPerPage: 2, startIndex: 24 }],
    [
      25,
      { startIndex: '9'.repeat(400) },
      { totalResults: 25, itemsPerPage: 0, startIndex: Number.MAX_SAFE_INTEGER },
    ],
    [0, {}, { totalResults: 0, itemsPerPage: 0, startIndex: 1 }],
  ])('%i users, case %#', async (size, query, expected) => {
    const { scim, users } = await organizationOf(size);
    const page = await scim.read('/Users', query);
    expect(page).toMatchObject(expected);
    expect(idsOf(page.Resources)).toEqual(
      idsOf(users).splice(expected.startIndex - 1, expected.itemsPerPage),
    );
  });

  test('230 users walked 50 at a time come once each, in creation order', async () => {
    const { scim, users } = await organizationOf(230);
    expect(idsOf(await scim.walk('/Users', { count: 50 }))).toEqual(idsOf(users));
  });

  test('a removal from page 1 costs page 2 nobody, nor does asking for page 2 again', async () => {
    const { scim, users, ok } = await organizationOf(6);
    await scim.read('/Users', { count: 3 });
    await ok('DELETE', `/users/${users[0].id}`);
    for (let attempt = 0; attempt < 2; attempt++) {
      const page = await scim.read('/Users', { count: 3, startIndex: 4 });
      expect([namesOf(page.Resources), page.totalResults]).toEqual([['user4', 'user5', 'user6'], 6]);
    }
  });

  test('when all that remained is gone, the empty page says that the walk is over', async () => {
    const { scim, users, ok } = await organizationOf(4);
    await scim.read('/Users', { count: 3 });
    await ok('DELETE', `/users/${users[3].id}`);
    expect(await scim.read('/Users', { count: 3, startIndex: 4 })).toMatchObject({
      itemsPerPage: 0,
      totalResults: 3,
      Resources: [],
    });
  });

  test.each([true, false])(
    'a fresh walk after an abandoned one sees only the present (keep-alive %s)',
    async (keepAlive) => {
      const org = await organizationOf(7);
      const scim = clientOf(org, {}, keepAlive);
      await scim.read('/Users', { count: 3 });
      await org.ok('DELETE', `/users/${org.users[0].id}`);
      expect(idsOf(await scim.walk('/Users', { count: 3 }))).toEqual(idsOf(org.users.slice(1)));
    },
  );

  test('behind a proxy, walks one after another are exact', async () => {
    const org = await organizationOf(9);
    for (const removed of [1, 2, 3]) {
      await org.ok('DELETE', `/users/${org.users[removed - 1].id}`);
      expect(idsOf(await clientOf(org, PROXIED).walk('/Users', { count: 3 }))).toEqual(
        idsOf(org.users.slice(removed)),
      );
    }
  });

  test.each([
    ['on their own connections, each goes on exactly', {}, ['user5', 'user6', 'user7']],
    ['behind a proxy, one gets a repeat and neither a gap', PROXIED, ['user4', 'user5', 'user6']],
  ])('two consumers share a token: %s', async (_, headers, secondGets) => {
    const org = await organizationOf(9);
    const [first, second] = [clientOf(org, headers), clientOf(org, headers)];
    await first.read('/Users', { count: 3 });
    await org.ok('DELETE', `/users/${org.users[0].id}`);
    await second.read('/Users', { count: 3 });
    expect(namesOf((await second.read('/Users', { count: 3, startIndex: 4 })).Resources)).toEqual(secondGets);
    expect(namesOf((await first.read('/Users', { count: 3, startIndex: 4 })).Resources)).toEqual([
      'user4',
      'user5',
      'user6',
    ]);
  });

  test.each([
    ['on their own connections', () => ({}), true, 9],
    ['from two addresses', (n: number) => ({ 'x-forwarded-for': `192.0.2.${n}` }), false, 9],
    [
      'from two addresses, and it is the last',
      (n: number) => ({ 'x-forwarded-for': `192.0.2.${n}` }),
      false,
      6,
    ],
    ['from one address behind a proxy', () => PROXIED, false, 9],
  ])(
    'a page asked for again while another walk awaits it loses nobody: %s',
    async (_, headers, keepAlive, size) => {
      const org = await organizationOf(size);
      const [first, second] = [1, 2].map((n) => clientOf(org, headers(n), keepAlive));
      const names = async (client, startIndex: number) =>
        namesOf((await client.read('/Users', { count: 3, startIndex })).Resources);
      await names(first, 1);
      await names(first, 4);
      await org.ok('DELETE', `/users/${org.users[0].id}`);
      await names(second, 1);
      expect(await names(first, 4)).toEqual(['user4', 'user5', 'user6']);
      expect(await names(second, 4)).toEqual(expect.arrayContaining(['user5', 'user6']));
    },
  );

  test.each([
    ['directly', (n: number) => [{}, `127.0.0.${n + 2}`]],
    ['through a proxy', (n: number) => [{ 'x-forwarded-for': `192.0.2.${n}` }, '127.0.0.1']],
  ])(
    'consumers at different addresses lose nobody, however they interleave and retry: %s',
    async (_, origin) => {
      const steps = fc.array(
        fc.tuple(fc.constantFrom('next', 'next', 'next', 'retry', 'delete'), fc.nat(99)),
        {
          minLength: 15,
          maxLength: 30,
        },
      );
      await fc.assert(
        fc.asyncProperty(steps, async (steps) => {
          const org = await organizationOf(14);
          const present = idsOf(org.users);
          const walkers = [0, 1].map((n) => {
            const [headers, localAddress] = origin(n);
            const scim = clientOf(org, headers, false);
            (scim.http as any).agent.options.localAddress = localAddress;
            return { scim, startIndex: 1, got: [] as string[] };
          });
          for (const [step, pick] of steps) {
            const walker = walkers[pick % 2]!;
            if (step === 'delete') {
              await org.ok('DELETE', `/users/${present.splice(pick % present.length, 1)[0]}`);
              continue;
            }
            const page = await walker.scim.read('/Users', {
              count: 4,
              startIndex: walker.startIndex,
              attributes: 'id',
            });
            // The answer was lost on its way.
            if (step === 'retry') continue;
            walker.got.push(...idsOf(page.Resources));
            walker.startIndex += page.itemsPerPage;
            if (walker.startIndex <= page.totalResults) continue;
            expect(walker.got).toEqual(expect.arrayContaining(present));
            Object.assign(walker, { startIndex: 1, got: [] });
          }
        }),
        {
          seed: 103,
          numRuns: 10,
          endOnFailure: true,
          examples: [
            [
              [
                ['next', 0],
                ['next', 1],
                ['next', 1],
                ['delete', 5],
                ['next', 0],
                ['next', 1],
                ['next', 1],
              ],
            ],
          ] as any,
        },
      );
    },
  );

  test('a walk noted while the clock was a year ahead does not pass for the newest', async () => {
    const org = await organizationOf(9);
    const scim = clientOf(org, {}, false);
    await org.ok('PATCH', `/users/${org.users[0].id}`, { active: false });
    await scim.read('/Users', { count: 3, filter: 'active eq true' });
    await context.database.sql(`UPDATE scim_walks SET served_at = now() + interval '1 year'`);
    await org.ok('PATCH', `/users/${org.users[0].id}`, { active: true });
    expect(idsOf(await scim.walk('/Users', { count: 3, filter: 'active eq true' }))).toEqual(
      idsOf(org.users),
    );
  });

  test('at most 1,000 walks are remembered for a token, and the newest are kept', async () => {
    const { scim, tokenId, users, ok } = await organizationOf(4);
    await context.database.sql(
      `INSERT INTO scim_walks (token_id, query, address, page_index, page_after, next_index, next_after, served_at)
       SELECT $1, n, '', 1, 0, 2, 0, now() - interval '1 s' FROM generate_series(1, 1000) n`,
      [tokenId],
    );
    await scim.read('/Users', { count: 2 });
    expect(await context.database.sql('SELECT FROM scim_walks WHERE token_id = $1', [tokenId])).toHaveLength(
      1000,
    );
    await ok('DELETE', `/users/${users[0].id}`);
    expect(namesOf((await scim.read('/Users', { count: 2, startIndex: 3 })).Resources)).toEqual([
      'user3',
      'user4',
    ]);
  });
});

describe('by cursor', () => {
  test('nextCursor is there exactly while more remain', async () => {
    const { scim } = await organizationOf(4);
    const first = await scim.read('/Users?cursor&count=2');
    expect(first).toMatchObject({
      totalResults: 4,
      itemsPerPage: 2,
      nextCursor: expect.stringMatching(/^[\w.~-]+$/),
    });
    const last = await scim.read('/Users', { cursor: first.nextCursor });
    expect([namesOf(last.Resources), last.nextCursor, last.startIndex]).toEqual([
      ['user3', 'user4'],
      undefined,
      undefined,
    ]);
    expect(await scim.read('/Users', { cursor: '', count: 0 })).toEqual({
      schemas: first.schemas,
      totalResults: 4,
      itemsPerPage: 0,
      Resources: [],
    });
  });

  test('a cursor is refused if altered, expired, or used for another query or organization', async () => {
    const { scim } = await organizationOf(4);
    const other = await organizationOf(4);
    const query = { count: 2, filter: 'active eq true' };
    const cursor = (await scim.read('/Users', { ...query, cursor: '' })).nextCursor;
    const refusal = async (client: ScimClient, change: object, path = '/Users') => {
      const { status, body } = await client.get(path, { ...query, cursor, ...change });
      return `${status} ${body.scimType}`;
    };
    const altered = [...cursor].map(
      (letter, at) => cursor.slice(0, at) + (letter === 'A' ? 'B' : 'A') + cursor.slice(at + 1),
    );
    const changes = [
      ...[...altered, cursor.slice(0, -1), `${cursor}.`, 'é'].map((cursor) => ({ cursor })),
      { filter: 'active eq false' },
      { groups: 'a' },
      { sortBy: 'userName' },
      { attributes: USER_URN },
    ];
    for (const change of changes) expect(await refusal(scim, change)).toBe('400 invalidCursor');
    expect(await refusal(other.scim, {})).toBe('400 invalidCursor');
    expect(await refusal(scim, { filter: 'id pr' }, '/Groups')).toBe('400 invalidCursor');
    expect(await refusal(scim, { count: 3 })).toBe('400 invalidCount');

    const now = Date.now();
    // The server's clock, which is outside Jest's sandbox.
    const clock = jest
      .spyOn(runInThisContext('Date') as DateConstructor, 'now')
      .mockReturnValue(now + 3_000_000);
    expect(await refusal(scim, {})).toBe('200 undefined');
    clock.mockReturnValue(now + 7_200_000);
    expect(await refusal(scim, {})).toBe('400 expiredCursor');
  });
});

test.each([
  ['index', {}],
  ['cursor', { cursor: '' }],
])('a walk by %s goes on at an instance that started after it began', async (_, paging) => {
  const { scim, users, ok, name, token } = await organizationOf(4);
  const first = await scim.read('/Users', { count: 2, ...paging });
  await ok('DELETE', `/users/${users[1].id}`);
  const second = await startInstance(context.database.url);
  try {
    const position = first.nextCursor ? { cursor: first.nextCursor } : { startIndex: 3 };
    const page = await new ScimClient(second.url, name, token).read('/Users', { count: 2, ...position });
    expect(namesOf(page.Resources)).toEqual(['user3', 'user4']);
  } finally {
    await second.close();
  }
});

describe('a list of thousands', () => {
  let org: Awaited<ReturnType<typeof organizationOf>>;
  const LEAN = { count: 200, attributes: 'id' };
  const stored = async () =>
    idsOf(
      await context.database.sql(
        'SELECT u.id FROM users u JOIN organizations o ON o.id = organization_id WHERE o.name = $1 ORDER BY seq',
        [org.name],
      ),
    );
  beforeAll(async () => {
    org = await organizationOf(9000);
  });

  test('can be entered at any index', async () => {
    const ids = await stored();
    for (const startIndex of [5000, 5100, 8100, 8950, 9001, 2, 3990, 1]) {
      const page = await org.scim.read('/Users', { ...LEAN, startIndex });
      expect([page.totalResults, idsOf(page.Resources)]).toEqual([
        9000,
        ids.slice(startIndex - 1, startIndex + 199),
      ]);
    }
  });

  test.each([
    ['index', {}],
    ['cursor', { cursor: '' }],
  ])(
    'is counted once for a walk by %s, which ends with the last resource whatever changes',
    async (_, paging) => {
      const before = await stored();
      const statements = jest.spyOn(pg.Client.prototype, 'query');
      let round = 0;
      const served = await org.scim.walk(
        '/Users',
        { ...LEAN, ...paging, filter: 'active eq true' },
        async () => {
          if (++round % 9 !== 0) return;
          // Far more come than the first page counted, and then some go.
          if (round === 9)
            await addManyUsers(context.database, org.name, 1500, 'cursor' in paging ? 20_000 : 30_000);
          else await context.database.sql('DELETE FROM users WHERE id = ANY ($1)', [before.splice(-100)]);
        },
      );
      expect(
        statements.mock.calls.filter(([sql]) => /SELECT count\(\*\) FROM resources/.test(String(sql))),
      ).toHaveLength(1);
      const remaining = new Set(await stored());
      expect(idsOf(served).filter((id) => remaining.has(id))).toEqual([...remaining]);
    },
  );
});

test('a page takes as many statements for 200 users as for 2, and one when nothing changed', async () => {
  const org = await organizationOf(200);
  await addEveryoneTo(context.database, (await org.addGroup('all')).id);
  await org.scim.read('/Schemas');
  const statements = jest.spyOn(pg.Client.prototype, 'query');
  const cost = async (count: number) => {
    statements.mockClear();
    await org.scim.read('/Users', {
      count,
      cursor: '',
      attributes: USER_URN,
      filter: `userName ne "${count}"`,
    });
    // Not those of the other pool, on which the token's use is noted now and then.
    const { calls, contexts } = statements.mock;
    const readers = contexts.filter((_, n) => /\bAS version\b/.test((calls[n]![0] as any).text));
    // Nor a new connection's first, which comes whenever the last page's ROLLBACK still holds the old one.
    const sent = calls.filter((_, n) => readers.includes(contexts[n]));
    return sent.filter(([sql]) => !String(sql).includes('pg_backend_pid')).length;
  };
  expect([await cost(2), await cost(200), await cost(200)]).toEqual([6, 6, 1]);
});

describe.each([
  ['index', {}],
  ['cursor', { cursor: '' }],
])('random changes during a walk by %s', (_, paging) => {
  const change = fc.record({
    kind: fc.constantFrom('create', 'delete', 'disable', 'enable', 'rename', 'join', 'leave'),
    pick: fc.nat(),
  });
  const walk = fc.record({
    count: fc.integer({ min: 1, max: 6 }),
    between: fc.array(fc.array(change, { maxLength: 3 }), { minLength: 3, maxLength: 6 }),
  });

  test('lose and repeat nobody, and admit nobody who does not match', async () => {
    const { ok, addUser, addGroup, scim, users } = await organizationOf(24);
    const group = await addGroup('cluster');
    await addEveryoneTo(context.database, group.id);
    const model = new Map(users.map(({ id }) => [id, { active: true, member: true }]));
    const matching = () => [...model].filter(([, { active, member }]) => active && member).map(([id]) => id);
    let serial = 0;

    async function apply({ kind, pick }) {
      const [id, user] = [...model][pick % model.size] ?? [];
      if (kind === 'create' || !user || matching().length < 10) {
        const created = await addUser(`new${serial++}`);
        await ok('PUT', `/groups/${group.id}/members/${created.id}`);
        model.set(created.id, { active: true, member: true });
      } else if (kind === 'delete') {
        await ok('DELETE', `/users/${id}`);
        model.delete(id);
      } else if (kind === 'rename') {
        await ok('PATCH', `/users/${id}`, { userName: `${pick}-${serial++}` });
      } else if (kind === 'join' || kind === 'leave') {
        user.member = kind === 'join';
        await ok(user.member ? 'PUT' : 'DELETE', `/groups/${group.id}/members/${id}`);
      } else {
        user.active = kind === 'enable';
        await ok('PATCH', `/users/${id}`, { active: user.active });
      }
    }

    await fc.assert(
      fc.asyncProperty(walk, async ({ count, between }) => {
        const query = { ...paging, count, filter: 'active eq "true"', groups: 'cluster' };
        const states = [matching()];
        const served = await scim.walk('/Users', query, async () => {
          for (const step of between[states.length - 1] ?? []) await apply(step);
          states.push(matching());
        });
        const ids = idsOf(served);
        expect(ids).toEqual([...new Set(ids)]);
        expect(ids).toEqual(
          expect.arrayContaining(states[0]!.filter((id) => states.every((state) => state.includes(id)))),
        );
        ids.forEach((id, index) => expect(states[Math.floor(index / count)]).toContain(id));
        expect(idsOf(await scim.walk('/Users', query))).toEqual(matching());
      }),
      { seed: 9865, numRuns: 25 },
    );
  });
});
