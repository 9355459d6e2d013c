import { open } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { TooLarge } from '../../platform/errors/domain-errors.js';
import { explainFileError } from '../../platform/files/file-errors.js';
import { describeSize, type ImportLimits } from '../import-limits.js';

type SizeLimit = Pick<ImportLimits, 'bytes' | 'advice'>;

export function refuseSize(size: number, limit: SizeLimit): void {
  if (size > limit.bytes)
    throw new TooLarge(`The file is larger than ${describeSize(limit.bytes)}. ${limit.advice}`);
}

/** Stops at the limit, and leaves the stream open so that the refusal can still be answered. */
export async function readStream(stream: Readable, limit: SizeLimit): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    refuseSize((size += chunk.length), limit);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Reads a file or a pipe; `-` is standard input. */
export async function readPath(path: string, limit: SizeLimit): Promise<Buffer> {
  if (path === '-') return readStream(process.stdin, limit);
  try {
    const file = await open(path);
    try {
      const status = await file.stat();
      refuseSize(status.size, limit);
      return await (status.isFile()
        ? file.readFile()
        : readStream(file.createReadStream({ autoClose: false }), limit));
    } finally {
      await file.close();
    }
  } catch (error) {
    throw explainFileError(error, `Cannot read ${path}`);
  }
}
