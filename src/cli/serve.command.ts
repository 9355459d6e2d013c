import { Command } from 'commander';
import { startServer } from '../server.js';
import { stopSignal } from './stop-signal.js';

export function serveCommand(): Command {
  return new Command('serve')
    .description(
      'serve the SCIM API, the admin API and the admin app; settings come from the environment and .env',
    )
    .action(async () => {
      const server = await startServer();
      const stopped = stopSignal();
      console.log(`Rollcall is listening on ${server.url}`);
      if (server.setupUrl)
        console.log(`Create the first admin with this one-time link:\n  ${server.setupUrl}`);
      await stopped;
      await server.close();
    });
}
