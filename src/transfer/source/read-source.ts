import { getHeapStatistics } from 'node:v8';
import { TooLarge } from '../../platform/errors/domain-errors.js';
import { LimitCounter, type ImportLimits } from '../import-limits.js';
import type { ImportFormat } from '../import-report.js';
import { ReportBuilder, type ListLimits } from '../report-builder.js';
import type { Progress } from '../progress.js';
import { type ChoiceOptions, ColumnChoices } from '../readers/column-choices.js';
import { readCsv } from '../readers/csv/csv-reader.js';
import { detectFormat } from '../readers/detect-format.js';
import { type Finding, type FoundUser, UnreadableFile } from '../readers/findings.js';
import { withKeys } from '../readers/unix/keys-reader.js';
import { readLdif } from '../readers/ldif/ldif-reader.js';
import { readGroup, readPasswd } from '../readers/unix/passwd-reader.js';
import { readPath } from '../readers/read-bytes.js';
import { readShadow, withShadow } from '../readers/unix/shadow-reader.js';
import { TextFile } from '../readers/text-file.js';
import { SourceBuilder } from './source-builder.js';
import type { Source } from './source.js';
import { SystemIds } from './system-ids.js';

export interface ReadOptions extends ChoiceOptions {
  limits: ImportLimits;
  listed: ListLimits;
  encoding?: string;
  minId?: number;
  progress?: Progress;
}

export interface UnixFiles {
  passwd?: string;
  shadow?: string;
  group?: string;
  keys?: string;
}

/** The share of Node's heap that reading may fill. Planning needs the rest. */
const HEAP_SHARE = 0.8;

/** Reads a CSV or LDIF file. */
export async function readFileSource(
  bytes: Buffer,
  stated: 'csv' | 'ldif' | undefined,
  options: ReadOptions,
): Promise<Source> {
  const choices = new ColumnChoices(options);
  const text = openText(bytes, options);
  const format = stated ?? detectFormat(text.head(), choices);
  const builder = newBuilder(format, options);
  await readInto(
    builder,
    text,
    format === 'csv' ? readCsv(text, choices) : readLdif(text, options.limits, choices),
  );
  return builder.source;
}

/** Reads a machine's passwd, shadow, group and key files. */
export async function readUnixSource(
  { passwd, shadow, group, keys }: UnixFiles,
  options: ReadOptions,
): Promise<Source> {
  const builder = newBuilder('passwd', options);
  const system = new SystemIds('passwd', options.minId);
  const read = async <T>(path: string, reader: (text: TextFile) => Promise<T>): Promise<T> => {
    const bytes = await readPath(path, options.limits);
    try {
      return await reader(openText(bytes, options));
    } catch (error) {
      throw error instanceof UnreadableFile ? new UnreadableFile(`${path}: ${error.message}`) : error;
    }
  };
  if (passwd !== undefined) {
    const states = shadow === undefined ? undefined : await read(shadow, (text) => readShadow(text, shadow));
    const isWanted = (user: FoundUser): boolean => !user.skip && !system.whySkipUser(user);
    await read(passwd, (text) => {
      const users = withShadow(readPasswd(text, passwd), states, isWanted);
      return readInto(
        builder,
        text,
        keys === undefined ? users : withKeys(users, keys, isWanted, options.encoding),
      );
    });
  }
  if (group !== undefined) await read(group, (text) => readInto(builder, text, readGroup(text, group)));
  const { users, skippedUsers, groups, invalidGroups } = builder.source;
  const entries =
    passwd === undefined ? groups.length + invalidGroups.length : users.length + skippedUsers.length;
  if (entries === 0) throw new UnreadableFile(`${passwd ?? group}: The file is empty.`);
  return { ...builder.source, canListGroups: group !== undefined };
}

function newBuilder(format: ImportFormat, { minId, limits, listed }: ReadOptions): SourceBuilder {
  return new SourceBuilder(
    format,
    new SystemIds(format, minId),
    new LimitCounter(limits),
    new ReportBuilder(listed),
  );
}

function openText(bytes: Buffer, { encoding, progress }: ReadOptions): TextFile {
  return new TextFile(bytes, encoding, (done, total) => {
    // A full heap would end the process with a native stack trace.
    const heap = getHeapStatistics();
    if (heap.used_heap_size > heap.heap_size_limit * HEAP_SHARE) {
      throw new TooLarge(
        'The file needs more memory than Node may use. Raise it, as in NODE_OPTIONS=--max-old-space-size=8192.',
      );
    }
    progress?.('Reading', done, total);
  });
}

async function readInto(
  builder: SourceBuilder,
  text: TextFile,
  findings: AsyncIterable<Finding>,
): Promise<void> {
  if (text.encoding.note) builder.add({ kind: 'note', message: text.encoding.note });
  for await (const finding of findings) builder.add(finding);
}
