import { setFlagsFromString } from 'node:v8';
import { Command } from 'commander';
import { readEnvironment, Settings } from '../platform/config/settings.js';
import { stopSignal } from './stop-signal.js';

const MAIN_SETTINGS = `
Settings come from the environment and .env. The main ones:
  DATABASE_URL     postgres://user:password@host/database (default: an embedded PostgreSQL)
  DATA_DIR         where the embedded database is kept
  PUBLIC_URL       the origin that people and clusters use, such as https://id.example.org
  TRUST_PROXY      the address of the proxy in front, such as loopback
  ADMIN_USERNAME,  the first platform admin (default: a one-time set-up link is printed)
  ADMIN_PASSWORD
All settings are described in docs/settings.md.`;

export function serveCommand(): Command {
  return new Command('serve')
    .description('serve the SCIM API, the admin API and the admin app')
    .option(
      '--host <address>',
      'the address to listen on; 0.0.0.0 or :: for all (default: HOST, or 127.0.0.1)',
    )
    .option('--port <number>', 'the port; 0 for any free one (default: PORT, or 3000)')
    .addHelpText('after', MAIN_SETTINGS)
    .action(async ({ host, port }: { host?: string; port?: string }) => {
      const environment = readEnvironment();
      const settings = new Settings({
        ...environment,
        HOST: host ?? environment.HOST,
        PORT: port ?? environment.PORT,
      });
      // Imported late, so that --help and an invalid setting are answered without loading the server.
      const { startServer } = await import('../server.js');
      const server = await startServer({ settings });
      // Collect garbage sooner. By default V8 lets the heap grow to several times the live data.
      setFlagsFromString('--heap-growing-percent=30');
      const stopped = stopSignal();
      console.log(`Rollcall is listening on ${server.url}`);
      if (server.setupUrl)
        console.log(`Create the first admin with this one-time link:\n  ${server.setupUrl}`);
      await stopped;
      await server.close();
    });
}
