import { DataSource } from 'typeorm';
import { useServer } from '../support/server.js';

const context = useServer();

test('the entities describe the migrated schema exactly', async () => {
  const { upQueries } = await context.server.app.get(DataSource).driver.createSchemaBuilder().log();
  expect(upQueries.map(({ query }) => query)).toEqual([]);
});
