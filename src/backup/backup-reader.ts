import { createHash } from 'node:crypto';
import { open, stat } from 'node:fs/promises';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { DomainError } from '../platform/errors/domain-errors.js';
import { explainFileError } from '../platform/files/file-errors.js';
import { DIGEST, END_OF_TABLE, FORMAT_VERSION, MAGIC, type Manifest, type Table } from './backup-format.js';

type RowSink = (table: Table, rows: AsyncIterable<Buffer>) => Promise<void>;

const GZIP_MAGIC = Buffer.from([0x1f, 0x8b]);
const MAX_LINE_BYTES = 4 * 2 ** 20;

/** Reads the whole file without restoring anything, and throws unless it is a complete, unaltered backup. */
export function verifyBackupFile(file: string): Promise<Manifest> {
  return readBackupFile(file, () => Promise.resolve());
}

/**
 * Passes each table's rows to `sink`. The checksum comes last, so the rows can be trusted only once this resolves.
 */
export function readBackupFile(file: string, sink: RowSink): Promise<Manifest> {
  return withReader(file, async (reader) => {
    const manifest = await reader.manifest();
    for (const table of manifest.tables) {
      const rows = reader.rows();
      await sink(table, rows);
      while (!(await rows.next()).done);
    }
    await reader.checkDigest();
    return manifest;
  });
}

export function isBackupFile(file: string): Promise<boolean> {
  return withReader(file, (reader) => reader.startsWith(MAGIC).catch(() => false));
}

async function withReader<T>(file: string, work: (reader: BackupReader) => Promise<T>): Promise<T> {
  const stream = await openUnpacked(file).catch((error: unknown) => {
    throw explainFileError(error, `Cannot read ${file}`);
  });
  try {
    return await work(new BackupReader(file, stream[Symbol.asyncIterator]() as AsyncIterator<Buffer>));
  } finally {
    stream.destroy();
  }
}

/** Opens a backup whether or not it is still gzipped. */
async function openUnpacked(file: string): Promise<Readable> {
  if (!(await stat(file)).isFile()) throw new DomainError(`Cannot read ${file}: it is not a regular file.`);
  const handle = await open(file);
  const { buffer } = await handle.read(Buffer.alloc(GZIP_MAGIC.length), 0, GZIP_MAGIC.length, 0);
  const stream = handle.createReadStream({ start: 0 });
  // The callback ignores errors, because the reader of the returned stream receives them too.
  return buffer.equals(GZIP_MAGIC) ? pipeline(stream, createGunzip(), () => undefined) : stream;
}

class BackupReader {
  private buffer: Buffer = Buffer.alloc(0);
  private readonly hash = createHash(DIGEST);

  constructor(
    private readonly file: string,
    private readonly chunks: AsyncIterator<Buffer>,
  ) {}

  async startsWith(text: string): Promise<boolean> {
    while (this.buffer.length < text.length && (await this.readMore()));
    return this.buffer.toString('latin1', 0, text.length) === text;
  }

  async manifest(): Promise<Manifest> {
    if (!(await this.startsWith(MAGIC))) {
      const what =
        this.buffer.length === 0 ? 'empty' : 'not a Rollcall backup, or no longer as it was written';
      throw new DomainError(`${this.file} is ${what}.`);
    }
    const version = (await this.line()).slice(MAGIC.length);
    if (!/^\d+$/.test(version)) throw this.damaged('its first line was altered');
    if (Number(version) > FORMAT_VERSION) {
      throw new DomainError(
        `${this.file} is in backup format ${version}, from a later release: upgrade Rollcall.`,
      );
    }
    const manifest = parseManifest(await this.line());
    if (!manifest) throw this.damaged('its manifest cannot be read');
    return manifest;
  }

  /** COPY escapes backslashes and line breaks in values, so the end marker cannot occur in a row. */
  async *rows(): AsyncGenerator<Buffer> {
    if (!(await this.startsWith(END_OF_TABLE))) {
      let last: number;
      while ((last = this.buffer.indexOf(`\n${END_OF_TABLE}`)) < 0) {
        // Keep the last few bytes back, in case the end marker starts in them.
        yield this.take(Math.max(0, this.buffer.length - END_OF_TABLE.length));
        await this.readMoreOrFail();
      }
      yield this.take(last + 1);
    }
    this.take(END_OF_TABLE.length);
  }

  async checkDigest(): Promise<void> {
    const expected = `${DIGEST} ${this.hash.copy().digest('hex')}`;
    if ((await this.line()) !== expected) throw this.damaged('its checksum does not match');
    if (this.buffer.length > 0 || (await this.readMore()))
      throw this.damaged('there is more data after its checksum');
  }

  private async line(): Promise<string> {
    let end: number;
    while ((end = this.buffer.indexOf('\n')) < 0) {
      if (this.buffer.length > MAX_LINE_BYTES) throw this.damaged('it has a line that is far too long');
      await this.readMoreOrFail();
    }
    return this.take(end + 1).toString('utf8', 0, end);
  }

  private take(length: number): Buffer {
    const taken = this.buffer.subarray(0, length);
    this.buffer = this.buffer.subarray(length);
    this.hash.update(taken);
    return taken;
  }

  private async readMore(): Promise<boolean> {
    const next = await this.chunks.next().catch((error: NodeJS.ErrnoException) => {
      if (!error.code?.startsWith('Z_')) throw explainFileError(error, `Cannot read ${this.file}`);
      throw error.code === 'Z_BUF_ERROR' ? this.truncated() : this.damaged(error.message);
    });
    if (!next.done) this.buffer = Buffer.concat([this.buffer, next.value]);
    return !next.done;
  }

  private async readMoreOrFail(): Promise<void> {
    if (!(await this.readMore())) throw this.truncated();
  }

  private truncated(): DomainError {
    return new DomainError(`${this.file} is cut off or damaged: it ends before the backup does.`);
  }

  private damaged(reason: string): DomainError {
    return new DomainError(`${this.file} is damaged: ${reason}.`);
  }
}

/** Checks only what is needed to read on. The checksum catches any other damage. */
function parseManifest(line: string): Manifest | undefined {
  try {
    const manifest = JSON.parse(line) as Manifest;
    return [manifest.migrations, manifest.tables, manifest.sequences].every(Array.isArray)
      ? manifest
      : undefined;
  } catch {
    return undefined;
  }
}
