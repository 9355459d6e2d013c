import 'reflect-metadata';
import { Command } from 'commander';
import { VERSION } from '../platform/config/version.js';
import { isOutage } from '../platform/database/database-errors.js';
import { DomainError } from '../platform/errors/domain-errors.js';
import { backupCommand } from './backup.command.js';
import { demoCommand } from './demo.command.js';
import { exportCommand } from './export.command.js';
import { importCommand } from './import.command.js';
import { resetPasswordCommand } from './reset-password.command.js';
import { restoreCommand } from './restore.command.js';
import { serveCommand } from './serve.command.js';

const COMMANDS: (() => Command)[] = [
  serveCommand,
  demoCommand,
  importCommand,
  exportCommand,
  backupCommand,
  restoreCommand,
  resetPasswordCommand,
];

export async function runProgram(argv: string[]): Promise<void> {
  const program = new Command('rollcall')
    .description(
      'A directory of users, groups, POSIX identities and SSH keys, served over read-only SCIM 2.0.',
    )
    .version(VERSION);
  for (const command of COMMANDS) program.addCommand(command());
  try {
    await program.parseAsync(argv);
  } catch (error) {
    process.exitCode = 1;
    if (error instanceof DomainError) console.error(`rollcall: ${error.message}`);
    else if (isOutage(error))
      console.error(`rollcall: The database did not answer: ${(error as Error).message}`);
    // Anything else is our fault, and its stack belongs in the report.
    else console.error(error instanceof Error ? error.stack : error);
  }
}
