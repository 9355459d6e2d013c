import { Command } from 'commander';
import { describeContents } from '../backup/backup-summary.js';
import { createBackup } from '../backup/create-backup.js';
import { DomainError } from '../platform/errors/domain-errors.js';
import { stopSignal } from './stop-signal.js';

export function backupCommand(): Command {
  return new Command('backup')
    .description('write everything in the database to a file; servers may keep running')
    .argument('<file>', 'the file to write; an earlier backup of that name is replaced')
    .action(async (file: string) => {
      const interrupt = new AbortController();
      void stopSignal().then(() => interrupt.abort());
      const summary = await createBackup(file, { signal: interrupt.signal }).catch((error: unknown) => {
        throw interrupt.signal.aborted ? new DomainError('Interrupted: no backup was written.') : error;
      });
      console.log(`Backed up ${describeContents(summary)} to ${file}`);
    });
}
