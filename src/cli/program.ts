import 'reflect-metadata';
import { Command } from 'commander';
import { VERSION } from '../platform/config/version.js';
import { DomainError } from '../platform/errors/domain-errors.js';

/** Loading modules takes most of a short run, so each command is imported only when it is needed. */
const COMMANDS: Record<string, () => Promise<Command>> = {
  serve: async () => (await import('./serve.command.js')).serveCommand(),
  demo: async () => (await import('./demo.command.js')).demoCommand(),
  user: async () => (await import('./user.command.js')).userCommand(),
  group: async () => (await import('./group.command.js')).groupCommand(),
  machine: async () => (await import('./machine.command.js')).machineCommand(),
  import: async () => (await import('./import.command.js')).importCommand(),
  export: async () => (await import('./export.command.js')).exportCommand(),
  backup: async () => (await import('./backup.command.js')).backupCommand(),
  restore: async () => (await import('./restore.command.js')).restoreCommand(),
  'reset-password': async () => (await import('./reset-password.command.js')).resetPasswordCommand(),
};

export async function runProgram(argv: string[]): Promise<void> {
  const program = new Command('rollcall')
    .description(
      'A directory of users, groups, POSIX identities and SSH keys, served over read-only SCIM 2.0.',
    )
    .version(VERSION);
  const all = Object.entries(COMMANDS);
  const named = all.filter(([name]) => name === argv[2]);
  const needed = named.length > 0 || ['--version', '-V'].includes(argv[2] ?? '') ? named : all;
  for (const [, load] of needed) program.addCommand(await load());
  try {
    await program.parseAsync(argv);
  } catch (error) {
    process.exitCode = 1;
    if (error instanceof DomainError) console.error(`rollcall: ${error.message}`);
    else if ((await import('../platform/database/database-errors.js')).isOutage(error))
      console.error(`rollcall: The database did not answer: ${(error as Error).message}`);
    // Any other error is a bug, so print its stack for the bug report.
    else console.error(error instanceof Error ? error.stack : error);
  }
}
