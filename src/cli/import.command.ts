import { createInterface } from 'node:readline';
import { Command, InvalidArgumentError, Option } from 'commander';
import { COMMAND_LINE } from '../platform/access/caller.js';
import { DomainError } from '../platform/errors/domain-errors.js';
import { isOrganizationName } from '../organizations/organizations.service.js';
import { COMMAND_LIMITS, describeSize } from '../transfer/import-limits.js';
import type { ImportReport } from '../transfer/import-report.js';
import { countProblems, ImportRefused, ImportService } from '../transfer/import.service.js';
import type { Progress } from '../transfer/progress.js';
import { readPath } from '../transfer/readers/read-bytes.js';
import { readFileSource, readUnixSource, type UnixFiles } from '../transfer/source/read-source.js';
import type { Source } from '../transfer/source/source.js';
import { FILE_FORMATS, type FileFormat } from '../transfer/transfer.dto.js';
import { printReport } from './import-output.js';
import { ProgressLine } from './progress-line.js';
import { terminalSafe } from './terminal-safe.js';
import { withServices } from './with-services.js';

interface Options extends UnixFiles {
  org: string;
  format?: FileFormat;
  encoding?: string;
  minId?: number;
  dryRun?: boolean;
  skipInvalid?: boolean;
  deactivateMissing?: boolean;
  allowIdChanges?: boolean;
  yes?: boolean;
  json?: boolean;
}

export function importCommand(): Command {
  return new Command('import')
    .description('bring in users and groups from CSV, LDIF, or passwd and group files; repeat it to sync')
    .argument(
      '[file]',
      `CSV, TSV or LDIF of up to ${describeSize(COMMAND_LIMITS.bytes)}; - for standard input`,
    )
    .requiredOption('--org <name>', 'the organization, created if need be')
    .option('--passwd <file>', 'a passwd file')
    .option('--group <file>', 'a group file')
    .option('--keys <dir>', 'with --passwd: holds <user> or <user>/.ssh/authorized_keys')
    .addOption(
      new Option('--format <format>', 'instead of recognising it')
        .choices(FILE_FORMATS)
        .conflicts(['passwd', 'group']),
    )
    .option('--encoding <name>', 'for a file that is not UTF-8, UTF-16 or Windows-1252')
    .option(
      '--min-id <id>',
      'skip users and groups with a lower id (1000 for passwd and group files)',
      parseId,
    )
    .option('--dry-run', 'show the plan and change nothing')
    .option('--skip-invalid', 'leave out what has a problem and import the rest')
    .option('--deactivate-missing', 'disable the users that the file does not hold')
    .option('--allow-id-changes', 'let the file change a stored UID or GID')
    .option('-y, --yes', 'do not ask before disabling many users or the last admin')
    .option('--json', 'print the report as JSON')
    .action(runImport);
}

async function runImport(file: string | undefined, options: Options): Promise<void> {
  const line = new ProgressLine(process.stderr);
  const progress: Progress = (...step) => line.show(...step);
  const print = (report: ImportReport): void => {
    line.clear();
    printReport(report, options.json ?? false, file === '-' ? 'standard input' : file);
  };
  try {
    const source = await readSource(file, options, progress);
    const report = await withServices(async (services) => {
      const run = (confirm?: boolean): Promise<ImportReport> =>
        services.get(ImportService).run(options.org, COMMAND_LINE, source, { ...options, confirm, progress });
      return run(options.yes).catch(async (error: unknown) => {
        if (!(error instanceof ImportRefused)) throw error;
        print(error.report);
        if (error.because === 'problems')
          throw new DomainError(`${error.message} --skip-invalid imports the rest.`);
        if (!process.stdin.isTTY || file === '-' || options.json)
          throw new DomainError(`${error.message} Add --yes to go ahead.`);
        if (!(await agrees('Go ahead? [y/N] '))) throw new DomainError('Nothing was imported.');
        return run(true);
      });
    });
    print(report);
    // A dry run fails where the real run would, so that it can serve as a check.
    if (options.dryRun && !options.skipInvalid && countProblems(report) > 0) process.exitCode = 1;
  } catch (error) {
    // A refusal may quote the file.
    throw error instanceof DomainError ? new DomainError(terminalSafe(error.message)) : error;
  } finally {
    line.clear();
  }
}

async function readSource(file: string | undefined, options: Options, progress: Progress): Promise<Source> {
  const { org, passwd, group, keys, format, encoding, minId, dryRun } = options;
  if (!isOrganizationName(org)) {
    throw new DomainError('--org must be up to 63 lower-case letters, digits, hyphens and underscores.');
  }
  if ((file === undefined) === ((passwd ?? group) === undefined)) {
    throw new DomainError('Give either one CSV or LDIF file, or --passwd and --group.');
  }
  if (keys !== undefined && passwd === undefined) throw new DomainError('--keys goes with --passwd.');
  const listed = { changesPerAction: dryRun ? Infinity : 100, problems: Infinity };
  const reading = { limits: COMMAND_LIMITS, listed, encoding, minId, progress };
  return file === undefined
    ? readUnixSource(options, reading)
    : readFileSource(await readPath(file, COMMAND_LIMITS), format, reading);
}

function parseId(text: string): number {
  if (!/^\d{1,10}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

async function agrees(question: string): Promise<boolean> {
  process.stderr.write(question);
  const answers = createInterface({ input: process.stdin });
  try {
    for await (const answer of answers) return /^y(es)?$/i.test(answer.trim());
    return false;
  } finally {
    answers.close();
  }
}
