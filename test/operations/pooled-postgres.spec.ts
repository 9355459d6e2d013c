import pg from 'pg';

// Without this, the run could pass on another database than the one it is meant to try.
test('the tests of this run use PostgreSQL 15, and keep no session from one transaction to the next', async () => {
  const client = new pg.Client(process.env.TEST_DATABASE_URL);
  await client.connect();
  await client.query("SET work_mem = '77MB'");
  const { rows } = await client
    .query("SELECT version(), current_setting('work_mem') AS work_mem")
    .finally(() => client.end());
  expect(rows).toEqual([{ version: expect.stringMatching(/^PostgreSQL 15\./), work_mem: '4MB' }]);
});
