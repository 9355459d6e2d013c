import { jest } from '@jest/globals';
import pg from 'pg';
import { addManyUsers } from '../support/directory.js';
import { useServer } from '../support/server.js';

const context = useServer({ LOG_LEVEL: 'silent' });

test("one organization's slow reads leave the pool to its neighbours, and its excess is refused", async () => {
  const [greedy, neighbour] = [await context.createOrganization(), await context.createOrganization()];
  await neighbour.addUser('ada');
  // Stands for a costly filter: a read that names a group lasts until the test lets it end.
  await context.database.sql(`CREATE TABLE gate ();
    CREATE OR REPLACE FUNCTION groups_named(organization integer, names text[]) RETURNS bigint[] LANGUAGE plpgsql
    AS 'BEGIN RETURN ARRAY(SELECT count(*) FROM gate); END'`);
  const holder = new pg.Client(context.database.url);
  await holder.connect();
  await holder.query('BEGIN; LOCK gate');

  const slow = Array.from({ length: 25 }, (_, n) => greedy.scim.get('/Users', { groups: `g${n}` }));
  const refused = await Promise.race(slow);
  const others = [await neighbour.scim.get('/Users'), await context.admin.get('/readyz')];
  await holder.end();

  expect([refused.status, refused.headers['retry-after']]).toEqual([429, expect.stringMatching(/^\d+$/)]);
  expect(others.map(({ status }) => status)).toEqual([200, 200]);
  expect(new Set((await Promise.all(slow)).map(({ status }) => status))).toEqual(new Set([200, 429]));
});

test.each([
  ['or', (n: number) => `sunkSshKeys co "${n}"`],
  ['and', (n: number) => `not (sunkSshKeys co "${n}")`],
  ['or', (n: number) => `(active eq true and groups.display co "${n}")`],
])(
  'PostgreSQL holds only a few subqueries of a long filter in memory (%s, case %#)',
  async (operator, clause) => {
    const org = await context.createOrganization();
    await addManyUsers(context.database, org.name, 50);
    const spy = jest.spyOn(pg.Client.prototype, 'query');
    const filter = Array.from({ length: 200 }, (_, n) => clause(n)).join(` ${operator} `);
    await org.scim.read('/Users', { filter });
    const [sql, values] = spy.mock.calls.find(([sql]) => String(sql).includes('strpos'))!;
    spy.mockRestore();
    const plan = JSON.stringify(await context.database.sql(`EXPLAIN ${sql}`, values));
    expect(plan.match(/hashed SubPlan|Hash (Right )?(Semi|Anti)/g)?.length ?? 0).toBeLessThanOrEqual(4);
  },
);
