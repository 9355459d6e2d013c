import { setImmediate } from 'node:timers/promises';
import iconv from 'iconv-lite';
import { detectEncoding, type Encoding } from './encoding.js';
import { UnreadableFile } from './findings.js';

const CHUNK_BYTES = 64 * 1024;
const MAX_LINE_CHARACTERS = 32 * 1024 * 1024;

/**
 * A file's bytes as text with `\n` line ends. It is decoded piece by piece, because a large file does not
 * fit in one string and a server must go on answering while it reads one.
 */
export class TextFile {
  readonly encoding: Encoding;

  constructor(
    private readonly bytes: Buffer,
    encoding?: string,
    private readonly onProgress?: (bytesRead: number, bytesInAll: number) => void,
  ) {
    this.encoding = detectEncoding(bytes, encoding);
  }

  /** The first lines, to tell the format from. The last of them may be cut short. */
  head(): string[] {
    const text = iconv.decode(this.bytes.subarray(0, CHUNK_BYTES), this.encoding.name);
    return normalizeLineEnds(text).split('\n');
  }

  /** Batches of whole lines, without their line ends. */
  async *lines(): AsyncGenerator<string[]> {
    const decoder = iconv.getDecoder(this.encoding.name);
    let unfinished = '';
    let linesRead = 0;
    for (let at = 0; at < this.bytes.length; at += CHUNK_BYTES) {
      const last = at + CHUNK_BYTES >= this.bytes.length;
      const text = decoder.write(this.bytes.subarray(at, at + CHUNK_BYTES));
      const end = last ? text.length : endOfWholeLines(text);
      if (end > 0 || last) {
        const lines = normalizeLineEnds(
          unfinished + text.slice(0, end) + (last ? (decoder.end() ?? '') : ''),
        ).split('\n');
        if (lines.at(-1) === '') lines.pop();
        this.refuseUndecoded(lines, linesRead);
        linesRead += lines.length;
        unfinished = '';
        yield lines;
      }
      unfinished += text.slice(end);
      if (unfinished.length > MAX_LINE_CHARACTERS) {
        throw new UnreadableFile(`Line ${linesRead + 1} is longer than ${MAX_LINE_CHARACTERS} characters.`);
      }
      this.onProgress?.(Math.min(at + CHUNK_BYTES, this.bytes.length), this.bytes.length);
      await setImmediate();
    }
  }

  private refuseUndecoded(lines: string[], linesBefore: number): void {
    // UTF-8 was checked whole; other decoders put U+FFFD where they fail.
    if (this.encoding.name === 'utf-8') return;
    const bad = lines.findIndex((line) => line.includes('\uFFFD'));
    if (bad >= 0)
      throw new UnreadableFile(`Line ${linesBefore + bad + 1} is not valid ${this.encoding.name}.`);
  }
}

/** Carriage returns at the very end do not count: their line feed may be in the next piece. */
function endOfWholeLines(text: string): number {
  let end = text.length;
  while (text[end - 1] === '\r') end--;
  return end === 0 ? 0 : Math.max(text.lastIndexOf('\n', end - 1), text.lastIndexOf('\r', end - 1)) + 1;
}

/** Joining files leaves byte-order marks inside, and DOS tools end a file with Ctrl-Z. */
function normalizeLineEnds(text: string): string {
  const unified = text.includes('\r') ? text.replace(/\r\r\n|\r\n?/g, '\n') : text;
  const unmarked = unified.includes('\uFEFF') ? unified.replace(/^\uFEFF+/gm, '') : unified;
  return unmarked.endsWith('\x1a') ? unmarked.slice(0, -1) : unmarked;
}
