import { type RunningServer, type ServerOptions, Settings, startServer } from '../../src/index.js';
import { createMigratedDatabase } from './database.js';
import type { Client } from './http.js';
import { ADMIN_ENV, createOrganization, signIn } from './organization.js';

/** The whole app in this process, on a free port. */
export function startInstance(
  databaseUrl: string,
  env: Record<string, string> = {},
  options: ServerOptions = {},
) {
  const settings = new Settings({
    DATABASE_URL: databaseUrl,
    PORT: '0',
    LOG_LEVEL: 'error',
    ...ADMIN_ENV,
    ...env,
  });
  return startServer({ settings, ...options });
}

/** A server with a database of its own and a signed-in platform admin, for the enclosing `describe` or file. */
export function useServer(env: Record<string, string> = {}, options: ServerOptions = {}) {
  const context = {
    createOrganization: (name?: string) => createOrganization(context.admin, name),
  } as {
    database: Awaited<ReturnType<typeof createMigratedDatabase>>;
    server: RunningServer;
    url: string;
    admin: Client;
    createOrganization: (name?: string) => ReturnType<typeof createOrganization>;
  };
  beforeAll(async () => {
    context.database = await createMigratedDatabase();
    context.server = await startInstance(context.database.url, env, options);
    context.url = context.server.url;
    context.admin = await signIn(context.url);
  });
  afterAll(async () => {
    await context.server?.close();
    await context.database?.drop();
  });
  return context;
}
