import 'reflect-metadata';
import { join } from 'node:path';
import { DataSource } from 'typeorm';
import { Settings } from './src/platform/config/settings.js';
import { dataSourceOptions, poolOptions } from './src/platform/database/data-source.js';

// For TypeORM's own command line, which drafts migrations: npx typeorm -d dist/ormconfig.js …
const { databaseUrl, databaseTimeoutMs } = new Settings();
if (!databaseUrl)
  throw new Error("Set DATABASE_URL: TypeORM's command line does not start the embedded database.");

export default new DataSource({
  ...dataSourceOptions(poolOptions(databaseUrl, 2, databaseTimeoutMs)),
  entities: [join(import.meta.dirname, 'src/**/*.entity.js')],
});
