import { jest } from '@jest/globals';
import { DataSource } from 'typeorm';
import { Turns } from '../../src/platform/queues/turns.js';
import { useServer } from '../support/server.js';

const context = useServer();

test('the entities describe the migrated schema exactly', async () => {
  const source = context.server.app.get(DataSource);
  // TypeORM would send its questions all at once on one connection, which pg deprecates.
  const [runner, turns] = [source.createQueryRunner(), new Turns()];
  const query = runner.query.bind(runner);
  runner.query = (...args: [string]) => turns.run(runner, () => query(...args));
  jest.spyOn(source, 'createQueryRunner').mockReturnValueOnce(runner);

  const { upQueries } = await source.driver.createSchemaBuilder().log();
  expect(upQueries.map(({ query }) => query)).toEqual([]);
});
