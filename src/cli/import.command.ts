import { createInterface } from 'node:readline';
import { Command, InvalidArgumentError, Option } from 'commander';
import { COMMAND_LINE } from '../platform/access/caller.js';
import { DomainError } from '../platform/errors/domain-errors.js';
import { isOrganizationName } from '../organizations/organizations.service.js';
import { FIELDS } from '../transfer/column-fields.js';
import { COMMAND_LIMITS, describeSize } from '../transfer/import-limits.js';
import type { ImportReport } from '../transfer/import-report.js';
import { countObstacles, ImportRefused, ImportService } from '../transfer/import.service.js';
import type { PlanOptions } from '../transfer/plan/plan.js';
import type { Progress } from '../transfer/progress.js';
import type { ChoiceOptions } from '../transfer/readers/column-choices.js';
import { readPath } from '../transfer/readers/read-bytes.js';
import { readFileSource, readUnixSource, type UnixFiles } from '../transfer/source/read-source.js';
import type { Source } from '../transfer/source/source.js';
import { FILE_FORMATS, type FileFormat, LOOKALIKES } from '../transfer/transfer.dto.js';
import { printReport } from './import-output.js';
import { ProgressLine } from './progress-line.js';
import { terminalSafe } from './terminal-safe.js';
import { withServices } from './with-services.js';

interface Options extends UnixFiles, ChoiceOptions, PlanOptions {
  org: string;
  format?: FileFormat;
  encoding?: string;
  minId?: number;
  dryRun?: boolean;
  skipInvalid?: boolean;
  yes?: boolean;
  confirmRemovals?: boolean;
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
    .option('--shadow <file>', 'with --passwd: read for locks and expiry dates alone')
    .option('--group <file>', 'a group file')
    .option('--keys <dir>', 'with --passwd: holds <user> or <user>/.ssh/authorized_keys')
    .addOption(
      new Option('--format <format>', 'instead of recognising it')
        .choices(FILE_FORMATS)
        .conflicts(['passwd', 'group']),
    )
    .addOption(
      new Option(
        '--column <Header=field>',
        `what a column or attribute means; repeatable. Fields: ${FIELDS.join(', ')}`,
      )
        .argParser(collect)
        .conflicts(['passwd', 'group']),
    )
    .option('--status <Word=active|disabled>', 'what a status word means; repeatable', collect)
    .option('--encoding <name>', 'for a file that is not UTF-8, UTF-16 or Windows-1252')
    .option(
      '--min-id <id>',
      'skip users and groups with a lower id (1000 for passwd and group files)',
      parseId,
    )
    .option('--dry-run', 'show the plan and change nothing')
    .addOption(
      new Option('--add-only', 'create and add; never remove, disable or re-enable').conflicts([
        'deactivateMissing',
        'allowIdChanges',
      ]),
    )
    .option('--skip-invalid', 'leave out what has a problem and import the rest')
    .option('--deactivate-missing', 'disable the users that the file does not hold')
    .option('--allow-id-changes', 'let the file change a stored UID or GID')
    .addOption(
      new Option('--lookalikes <answer>', 'whether a record that resembles a stored user is them').choices(
        LOOKALIKES,
      ),
    )
    .option(
      '-y, --yes',
      'do not ask before creating the organization, or disabling many users or the last admin',
    )
    .option(
      '--confirm-removals',
      'disable many users, even if a cluster loses more than max-removal-percent allows',
    )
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
    const canAsk =
      process.stdin.isTTY &&
      !options.json &&
      ![file, options.passwd, options.shadow, options.group].includes('-');
    const report = await withServices(async (services) => {
      const imports = services.get(ImportService);
      const isNew =
        canAsk && !options.yes && !options.dryRun ? await imports.noteOnNew(options.org) : undefined;
      line.clear();
      if (isNew?.nearest) await askOrAbort(`${isNew.text}\nCreate ${options.org}?`);

      const run = async (confirm?: boolean, confirmRemovals?: boolean): Promise<ImportReport> => {
        try {
          return await imports.run(options.org, COMMAND_LINE, source, {
            ...options,
            confirm,
            confirmRemovals,
            progress,
          });
        } catch (error) {
          if (!(error instanceof ImportRefused)) throw error;
          print(error.report);
          // With --yes, the run is meant to need nobody.
          if (error.because === 'problems' || !canAsk || options.yes)
            throw new DomainError(error.message + adviceOn(error));
          await askOrAbort('Go ahead?');
          return run(true, confirmRemovals || error.because === 'guard');
        }
      };
      return run(options.yes || options.confirmRemovals, options.confirmRemovals);
    });
    print(report);
    // A dry run fails where the real run would, so that it can serve as a check.
    if (options.dryRun && countObstacles(report, options) > 0) process.exitCode = 1;
  } catch (error) {
    // A refusal may quote the file.
    throw error instanceof DomainError ? new DomainError(terminalSafe(error.message)) : error;
  } finally {
    line.clear();
  }
}

function adviceOn({ because, report }: ImportRefused): string {
  if (because === 'guard') return ' Add --confirm-removals to go ahead.';
  if (because === 'unconfirmed') return ' Add --yes to go ahead.';
  return countObstacles(report, { skipInvalid: true }) > 0 ? '' : ' --skip-invalid imports the rest.';
}

async function readSource(file: string | undefined, options: Options, progress: Progress): Promise<Source> {
  const { org, passwd, group, format, encoding, minId, column, status, dryRun } = options;
  if (!isOrganizationName(org)) {
    throw new DomainError('--org must be up to 63 lower-case letters, digits, hyphens and underscores.');
  }
  if ((file === undefined) === ((passwd ?? group) === undefined)) {
    throw new DomainError('Give either one CSV or LDIF file, or --passwd and --group.');
  }
  for (const name of ['keys', 'shadow'] as const) {
    if (options[name] !== undefined && passwd === undefined)
      throw new DomainError(`--${name} goes with --passwd.`);
  }
  const listed = { changesPerAction: dryRun ? Infinity : 100, problems: Infinity };
  const reading = { limits: COMMAND_LIMITS, listed, encoding, minId, column, status, progress };
  return file === undefined
    ? readUnixSource(options, reading)
    : readFileSource(await readPath(file, COMMAND_LIMITS), format, reading);
}

function parseId(text: string): number {
  if (!/^\d{1,10}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

async function askOrAbort(question: string): Promise<void> {
  process.stderr.write(`${question} [y/N] `);
  const answers = createInterface({ input: process.stdin });
  try {
    const answer = await answers[Symbol.asyncIterator]().next();
    if (!/^y(es)?$/i.test(String(answer.value).trim())) throw new DomainError('Nothing was imported.');
  } finally {
    answers.close();
  }
}
