import { type DynamicModule, Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import type { DataSource, DataSourceOptions } from 'typeorm';
import type { Settings } from '../config/settings.js';
import { connect, explainMigrationError } from './connect.js';
import {
  dataSourceOptions,
  type MigrationClass,
  poolOf,
  poolOptions,
  handlePoolFailures,
} from './data-source.js';
import { ADMIN_TIMEOUT_FACTOR, Database } from './database.js';
import { Housekeeping } from './housekeeping.js';
import { migrate } from './migrate.js';
import { DATABASE_URL, ReadPool } from './read-pool.js';
import { Readiness } from './readiness.js';
import { Secret } from './secret.entity.js';
import { Secrets } from './secrets.js';

@Module({})
export class DatabaseModule {
  static with(url: string, settings: Settings, extraMigrations: MigrationClass[]): DynamicModule {
    const limit = settings.databaseTimeoutMs * ADMIN_TIMEOUT_FACTOR;
    const options = dataSourceOptions(poolOptions(url, settings.databasePoolSize, limit), extraMigrations);

    async function connectAndMigrate(withEntities: DataSourceOptions = options): Promise<DataSource> {
      const dataSource = await connect(withEntities);
      try {
        await migrate(dataSource);
      } catch (error) {
        await dataSource.destroy();
        throw explainMigrationError(error);
      }
      handlePoolFailures(poolOf(dataSource), limit);
      return dataSource;
    }

    return {
      module: DatabaseModule,
      global: true,
      imports: [
        TypeOrmModule.forRootAsync({
          useFactory: () => ({ ...options, autoLoadEntities: true, toRetry: () => false }),
          dataSourceFactory: connectAndMigrate,
        }),
        TypeOrmModule.forFeature([Secret]),
      ],
      providers: [
        { provide: DATABASE_URL, useValue: url },
        Database,
        ReadPool,
        Readiness,
        Housekeeping,
        Secrets,
      ],
      exports: [Database, ReadPool, Readiness, Housekeeping, Secrets],
    };
  }
}
