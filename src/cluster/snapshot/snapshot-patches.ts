import type { Deflated } from '../../platform/http/gzip.js';
import { compress } from './snapshot-content.js';

const MAX_LAYOUTS = 32;

/** The CRC and the length of each of a snapshot's fragments, in pairs. */
type Layout = Uint32Array;

/**
 * Remembers how the last versions of one snapshot were laid out, so that a machine need not download again what it has.
 * Fragments are compared by CRC, which is enough because the machine checks the result against the whole checksum.
 */
export class SnapshotPatches {
  /** By checksum, oldest first. */
  private readonly layouts = new Map<string, Layout>();

  /** The most memory that this takes, for snapshots of so many fragments. */
  static bytesFor(fragments: number): number {
    return MAX_LAYOUTS * (2 * fragments * Uint32Array.BYTES_PER_ELEMENT + 200);
  }

  remember(checksum: string, fragments: Deflated[]): void {
    this.layouts.delete(checksum);
    this.layouts.set(checksum, Uint32Array.from(fragments.flatMap(({ crc, length }) => [crc, length])));
    if (this.layouts.size > MAX_LAYOUTS) this.layouts.delete(this.layouts.keys().next().value!);
  }

  /**
   * The fragments, with a line `same:OFFSET:LENGTH` in place of each run that the machine's snapshot has too. Undefined if
   * that snapshot is not one of those remembered.
   */
  patch(fragments: Deflated[], isHeld: (checksum: string) => boolean): Deflated[] | undefined {
    const [, layout] = [...this.layouts].find(([checksum]) => isHeld(checksum)) ?? [];
    if (!layout) return undefined;
    const offsets = offsetsIn(layout);
    const parts: (Deflated | { start: number; end: number })[] = [];
    for (const fragment of fragments.filter(({ length }) => length > 0)) {
      const start = offsets.get(`${fragment.crc} ${fragment.length}`);
      const last = parts.at(-1);
      if (start === undefined) parts.push(fragment);
      else if (last && 'end' in last && last.end === start) last.end += fragment.length;
      else parts.push({ start, end: start + fragment.length });
    }
    return parts.map((part) =>
      'end' in part ? compress([`same:${part.start}:${part.end - part.start}`]) : part,
    );
  }
}

/** Where each fragment begins, by its CRC and length. */
function offsetsIn(layout: Layout): Map<string, number> {
  const offsets = new Map<string, number>();
  for (let at = 0, offset = 0; at < layout.length; offset += layout[at + 1]!, at += 2)
    offsets.set(`${layout[at]} ${layout[at + 1]}`, offset);
  return offsets;
}
