import type { INestApplicationContext } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { AppModule } from '../app.module.js';
import { Settings } from '../platform/config/settings.js';
import { openDatabase } from '../platform/database/connect.js';
import { hasNoDatabase } from '../platform/database/embedded/data-dir.js';

/** Runs a command's work on the migrated database, with the app's services and without its HTTP server. */
export async function withServices<T>(work: (services: INestApplicationContext) => Promise<T>): Promise<T> {
  const settings = new Settings();
  // Each account has its own default DATA_DIR, so under sudo a command would miss the server's database unnoticed.
  const isNew = !settings.databaseUrl && (await hasNoDatabase(settings.dataDir));
  const database = await openDatabase(settings);
  if (isNew) {
    console.error(
      `Created a new database in ${settings.dataDir}. To use your server's database, give this command the server's DATA_DIR or DATABASE_URL.`,
    );
  }
  let services: INestApplicationContext | undefined;
  try {
    services = await NestFactory.createApplicationContext(AppModule.with(settings, database.url), {
      logger: false,
      abortOnError: false,
    });
    return await work(services);
  } finally {
    await services?.close();
    await database.close();
  }
}
