import { createHash, randomBytes } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { open, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { isOutage } from '../platform/database/database-errors.js';
import { DomainError } from '../platform/errors/domain-errors.js';
import { explainFileError } from '../platform/files/file-errors.js';
import { syncFolder } from '../platform/files/sync-folder.js';
import { DIGEST, END_OF_TABLE, FORMAT_VERSION, MAGIC, type Manifest, type Table } from './backup-format.js';
import { isBackupFile } from './backup-reader.js';

type RowSource = (table: Table) => AsyncIterable<Buffer>;

/**
 * Writes to a temporary file and renames it, so that `file` is always either the old backup or the complete new
 * one.
 */
export async function writeBackupFile(
  file: string,
  manifest: Manifest,
  rowsOf: RowSource,
  signal?: AbortSignal,
): Promise<void> {
  const target = await realpath(file).catch(() => file);
  await refuseToOverwriteOtherFiles(target);
  const partial = join(dirname(target), `.${basename(target)}.${randomBytes(4).toString('hex')}.partial`);
  try {
    // Opened first, so that a bad path fails before any table is being read.
    const handle = await open(partial, 'wx', 0o600);
    const output = createWriteStream('', { fd: handle, flush: true });
    await pipeline(withDigest(contents(manifest, rowsOf)), createGzip({ level: 3 }), output, { signal });
    await rename(partial, target);
    await syncFolder(dirname(target));
  } catch (error) {
    await rm(partial, { force: true }).catch(() => undefined);
    throw isOutage(error) ? error : explainFileError(error, `Cannot write ${file}`);
  }
}

async function refuseToOverwriteOtherFiles(file: string): Promise<void> {
  const existing = await stat(file).catch(() => undefined);
  if (!existing) return;
  if (!existing.isFile()) throw new DomainError(`Cannot write ${file}: it is not a regular file.`);
  if (existing.size > 0 && !(await isBackupFile(file))) {
    throw new DomainError(`${file} exists and is not a backup, so it is not replaced: choose another name.`);
  }
}

async function* contents(manifest: Manifest, rowsOf: RowSource): AsyncGenerator<Buffer | string> {
  yield `${MAGIC}${FORMAT_VERSION}\n${JSON.stringify(manifest)}\n`;
  for (const table of manifest.tables) {
    yield* rowsOf(table);
    yield END_OF_TABLE;
  }
}

async function* withDigest(chunks: AsyncIterable<Buffer | string>): AsyncGenerator<Buffer | string> {
  const hash = createHash(DIGEST);
  for await (const chunk of chunks) {
    hash.update(chunk);
    yield chunk;
  }
  yield `${DIGEST} ${hash.digest('hex')}\n`;
}
