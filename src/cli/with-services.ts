import type { INestApplicationContext } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { AppModule } from '../app.module.js';
import { Settings } from '../platform/config/settings.js';
import { openDatabase } from '../platform/database/connect.js';

/** Runs a command's work on the migrated database, with the app's services and without its HTTP server. */
export async function withServices<T>(work: (services: INestApplicationContext) => Promise<T>): Promise<T> {
  const settings = new Settings();
  const database = await openDatabase(settings);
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
