import { Command, Option } from 'commander';
import { COMMAND_LINE } from '../platform/access/caller.js';
import { DomainError } from '../platform/errors/domain-errors.js';
import { OrganizationsService } from '../organizations/organizations.service.js';
import { type ExportOptions, ExportService } from '../transfer/export.service.js';
import { FILE_FORMATS } from '../transfer/transfer.dto.js';
import { withServices } from './with-services.js';

export function exportCommand(): Command {
  return new Command('export')
    .description("write an organization's users and groups to standard output")
    .requiredOption('--org <name>', 'the organization')
    .addOption(
      new Option('--format <format>', 'LDIF also holds GIDs and empty groups')
        .choices(FILE_FORMATS)
        .default('csv'),
    )
    .option('--base-dn <dn>', 'for LDIF, the top of the tree (default: dc=<organization>)')
    .action(async (options: ExportOptions & { org: string }) => {
      let outputError: NodeJS.ErrnoException | undefined;
      process.stdout.on(
        'error',
        (error: NodeJS.ErrnoException) => (outputError ??= error.syscall ? error : undefined),
      );
      await withServices(async (services) => {
        const tenant = await services.get(OrganizationsService).get(options.org);
        await services.get(ExportService).write(tenant, COMMAND_LINE, options, process.stdout);
      }).catch((error: unknown) => {
        if (!outputError) throw error;
        // The reader, such as `head`, has closed the pipe on purpose.
        if (outputError.code === 'EPIPE') return;
        throw new DomainError(`The export is incomplete: ${outputError.message}.`);
      });
    });
}
