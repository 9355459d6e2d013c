import { randomUUID } from 'node:crypto';
import pg from 'pg';

export async function runSql(url: string, sql: string, parameters?: unknown[]): Promise<any[]> {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(sql, parameters)).rows;
  } finally {
    await client.end();
  }
}

/** An empty database. Its collation is C, under which PostgreSQL's own lower() ignores non-ASCII letters. */
export async function createDatabase(serverUrl = process.env.TEST_DATABASE_URL!, template = 'template0') {
  const name = `test_${randomUUID().replaceAll('-', '')}`;
  await runSql(serverUrl, `CREATE DATABASE ${name} TEMPLATE ${template} ENCODING 'UTF8' LOCALE 'C'`);
  const url = new URL(serverUrl);
  url.pathname = name;
  // Kept open, because connecting costs far more than a statement.
  const pool = new pg.Pool({ connectionString: url.href }).on('error', () => undefined);
  return {
    url: url.href,
    sql: async (sql: string, parameters?: unknown[]): Promise<any[]> =>
      (await pool.query(sql, parameters)).rows,
    drop: () => pool.end().then(() => runSql(serverUrl, `DROP DATABASE ${name} WITH (FORCE)`)),
  };
}

/** A database that already has Rollcall's own tables. Copying the run's template is quicker than migrating. */
export const createMigratedDatabase = () => createDatabase(undefined, process.env.TEST_TEMPLATE);

/** Every row of every table, as text: for showing that a secret is stored nowhere. */
export async function everythingStored(url: string): Promise<string> {
  const tables = await runSql(url, `SELECT tablename FROM pg_tables WHERE schemaname = 'public'`);
  const selects = tables.map(({ tablename }) => `SELECT t::text AS row FROM ${tablename} t`);
  return (await runSql(url, selects.join(' UNION ALL '))).map(({ row }) => row).join('\n');
}
