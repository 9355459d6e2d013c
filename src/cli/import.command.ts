import { createInterface } from 'node:readline';
import { Command, Option } from 'commander';
import { COMMAND_LINE } from '../platform/access/caller.js';
import { DomainError } from '../platform/errors/domain-errors.js';
import { isOrganizationName } from '../organizations/organizations.service.js';
import { FIELDS } from '../transfer/column-fields.js';
import { COMMAND_LIMITS, describeSize } from '../transfer/import-limits.js';
import type { ImportReport } from '../transfer/import-report.js';
import {
  countBlockingProblems,
  type ImportOptions,
  ImportRefused,
  ImportService,
} from '../transfer/import.service.js';
import type { PlanOptions } from '../transfer/plan/plan.js';
import type { Progress } from '../transfer/progress.js';
import type { ChoiceOptions } from '../transfer/readers/column-choices.js';
import { readPath } from '../transfer/readers/read-bytes.js';
import { readFileSource, readUnixSource, type UnixFiles } from '../transfer/source/read-source.js';
import type { Source } from '../transfer/source/source.js';
import { DELETED_CHOICES, FILE_FORMATS, type FileFormat, LOOKALIKES } from '../transfer/transfer.dto.js';
import { BULK_LOAD_USERS } from '../transfer/write/bulk-load.js';
import { printReport } from './import-output.js';
import { collect, parseWholeNumber } from './option-parsers.js';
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
  expect?: string;
  json?: boolean;
}

type Answers = Pick<ImportOptions, 'confirm' | 'confirmRemovals' | 'expect'>;

export function importCommand(): Command {
  return new Command('import')
    .description('bring in users and groups from CSV, LDIF, or passwd and group files; repeat it to sync')
    .argument(
      '[file]',
      `CSV, TSV or LDIF of up to ${describeSize(COMMAND_LIMITS.bytes)}; - for standard input`,
    )
    .requiredOption('--org <name>', 'the organization, created if need be')
    .option('--passwd <file>', 'a passwd file')
    .option('--shadow <file>', 'with --passwd: a shadow file, of which only locks and expiry dates are read')
    .option('--group <file>', 'a group file')
    .option('--keys <dir>', 'with --passwd: a folder that holds <user> or <user>/.ssh/authorized_keys')
    .addOption(
      new Option('--format <format>', 'the format, if it is not recognised from the content')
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
    .addOption(
      new Option('--header-line <line>', 'the line of a CSV file that holds the header, or 0 for none')
        .argParser(parseWholeNumber)
        .conflicts(['passwd', 'group']),
    )
    .option('--time-zone <name>', 'where a lastDay ends, such as Europe/Berlin (default: UTC)')
    .option('--encoding <name>', 'for a file that is not UTF-8, UTF-16 or Windows-1252')
    .option(
      '--min-id <id>',
      'skip users and groups with a lower id (1000 for passwd and group files)',
      parseWholeNumber,
    )
    .option('--dry-run', 'show the plan and change nothing')
    .option('--expect <id>', 'import only if that still does what the plan with this id showed')
    .addOption(
      new Option('--add-only', 'create and add, but remove nothing and disable nobody').conflicts([
        'deactivateMissing',
        'allowIdChanges',
      ]),
    )
    .option('--renew', 'apply later end dates, and enable users whose end date had passed')
    .option(
      '--membership-expires <time>',
      'when the memberships in the file end, such as 2031-07-01T00:00+02:00',
    )
    .option('--membership-reason <text>', 'the reason for the memberships in the file')
    .option('--skip-invalid', 'leave out what has a problem and import the rest')
    .option('--deactivate-missing', 'disable the users that the file does not hold')
    .option('--allow-id-changes', 'let the file change a stored UID or GID')
    .addOption(
      new Option('--lookalikes <answer>', 'whether a record that resembles a stored user is them').choices(
        LOOKALIKES,
      ),
    )
    .addOption(
      new Option(
        '--deleted <action>',
        'what to do with a deleted user or group, instead of skipping it',
      ).choices(DELETED_CHOICES),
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

      const run = async (answers: Answers): Promise<ImportReport> => {
        try {
          return await imports.run(options.org, COMMAND_LINE, source, {
            ...options,
            ...answers,
            progress,
            mayLockTables: source.users.length >= BULK_LOAD_USERS,
          });
        } catch (error) {
          if (!(error instanceof ImportRefused)) throw error;
          print(error.report);
          // --yes is for unattended runs, so nothing is asked.
          if (error.because === 'problems' || !canAsk || options.yes)
            throw new DomainError(error.message + adviceOn(error));
          await askOrAbort('Go ahead?');
          // The answer holds only for the plan that was just shown. If that changes, the new one is shown and asked about.
          const { id, impact } = error.report;
          return run({
            confirm: true,
            confirmRemovals: answers.confirmRemovals || impact?.needsConfirmation,
            expect: id,
          });
        }
      };
      const { yes, confirmRemovals, expect } = options;
      return run({ confirm: yes || confirmRemovals, confirmRemovals, expect });
    });
    print(report);
    // A dry run fails where the real run would, so that it can serve as a check.
    if (options.dryRun && countBlockingProblems(report, options) > 0) process.exitCode = 1;
  } catch (error) {
    // A refusal may quote the file.
    throw error instanceof DomainError ? new DomainError(terminalSafe(error.message)) : error;
  } finally {
    line.clear();
  }
}

function adviceOn({ because, report }: ImportRefused): string {
  if (because === 'changed') return ` To apply it, use --expect ${report.id}.`;
  if (because === 'guard') return ' Add --confirm-removals to go ahead.';
  if (because === 'unconfirmed') return ' Add --yes to go ahead.';
  return countBlockingProblems(report, { skipInvalid: true }) > 0
    ? ''
    : ' To import the rest, use --skip-invalid.';
}

async function readSource(file: string | undefined, options: Options, progress: Progress): Promise<Source> {
  const { org, passwd, group, format, dryRun } = options;
  if (!isOrganizationName(org)) {
    throw new DomainError('--org must be up to 63 lower-case letters, digits, hyphens and underscores.');
  }
  if ((file === undefined) === ((passwd ?? group) === undefined)) {
    throw new DomainError('Give either one CSV or LDIF file, or --passwd and --group.');
  }
  for (const name of ['keys', 'shadow'] as const) {
    if (options[name] !== undefined && passwd === undefined)
      throw new DomainError(`--${name} can only be used with --passwd.`);
  }
  const listed = { changesPerAction: dryRun ? Infinity : 100, problems: Infinity };
  const reading = { ...options, limits: COMMAND_LIMITS, listed, progress };
  return file === undefined
    ? readUnixSource(options, reading)
    : readFileSource(await readPath(file, COMMAND_LIMITS), format, reading);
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
