import { Command } from 'commander';
import { describeContents } from '../backup/backup-summary.js';
import { restoreBackup } from '../backup/restore-backup.js';
import { collect } from './option-parsers.js';

export function restoreCommand(): Command {
  return new Command('restore')
    .description(
      'load a backup into a database that has no organization yet; a failed restore changes nothing',
    )
    .argument('<file>', 'a file that "rollcall backup" wrote')
    .option('--skip-table <name>', "leave out a table that is not Rollcall's own; may be repeated", collect)
    .action(async (file: string, { skipTable }: { skipTable?: string[] }) => {
      const summary = await restoreBackup(file, { skipTables: skipTable });
      console.log(`Restored ${describeContents(summary)}, as of ${summary.createdAt}.`);
    });
}
