import { jest } from '@jest/globals';
import { DataSource } from 'typeorm';
import { KeyedQueue } from '../../src/platform/queues/keyed-queue.js';
import { useServer } from '../support/server.js';
import { transferOrganization } from '../support/transfer.js';

const context = useServer();

test('the entities describe the migrated schema exactly', async () => {
  const source = context.server.app.get(DataSource);
  // TypeORM would send its questions all at once on one connection, which pg deprecates.
  const [runner, queue] = [source.createQueryRunner(), new KeyedQueue()];
  const query = runner.query.bind(runner);
  runner.query = (...args: [string]) => queue.run(runner, () => query(...args));
  jest.spyOn(source, 'createQueryRunner').mockReturnValueOnce(runner);

  const { upQueries } = await source.driver.createSchemaBuilder().log();
  expect(upQueries.map(({ query }) => query)).toEqual([]);
});

describe("PostgreSQL's planner", () => {
  test('knows the size of a new organization as soon as it is imported', async () => {
    const { sql } = context.database;
    await (await context.createOrganization()).addUser('neighbour');
    await sql('ANALYZE');
    const org = await transferOrganization(context.admin);
    await org.import(['login', ...Array.from({ length: 500 }, (_, at) => `user${at}`)].join('\n'));

    const [{ id }] = await sql('SELECT max(id) AS id FROM organizations');
    const [explained] = await sql(`EXPLAIN (FORMAT JSON) SELECT FROM users WHERE organization_id = ${id}`);
    expect(explained['QUERY PLAN'][0].Plan['Plan Rows']).toBeGreaterThanOrEqual(500);
  });

  test.each(['users', 'groups', 'memberships'])(
    'is due to learn of 500 new %s among 100,000',
    async (table) => {
      const [{ due }] = await context.database.sql(
        `SELECT current_setting('autovacuum_analyze_threshold')::float + 100000 * option_value::float AS due
       FROM pg_class, pg_options_to_table(reloptions)
       WHERE oid = $1::regclass AND option_name = 'autovacuum_analyze_scale_factor'`,
        [table],
      );
      expect(due).toBeLessThan(500);
    },
  );
});
