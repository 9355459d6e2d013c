import type { DirectoryVersion } from '../../organizations/directory-version.js';
import type { Position, Slice } from './position.js';

/** Which resources match a query at one version of the directory, in creation order. It never changes. */
export class MatchList {
  constructor(
    readonly at: DirectoryVersion,
    /** `seq` and version of each match, in turn. */
    private readonly pairs: Float64Array,
  ) {}

  get byteLength(): number {
    return this.pairs.byteLength;
  }

  slice(position: Position, count: number): Slice {
    const total = this.pairs.length / 2;
    const start =
      'after' in position ? countBelow(this.pairs, position.after.seq + 1) : Math.min(position.skip, total);
    const end = Math.min(start + count, total);
    const seqs: number[] = [];
    const versions: number[] = [];
    for (let index = start; index < end; index++) {
      seqs.push(this.pairs[2 * index]!);
      versions.push(this.pairs[2 * index + 1]!);
    }
    const next = end > start && end < total ? { seq: seqs.at(-1)! } : undefined;
    return { seqs, versions, total, next, remaining: total - start };
  }

  /** The list at a later version, given all that changed (in order) and the pairs of those that match now. */
  updated(at: DirectoryVersion, changed: number[], matching: Float64Array): MatchList {
    const pairs = new Float64Array(this.pairs.length + matching.length);
    let length = 0;
    const append = (source: Float64Array, from: number, to: number): void => {
      pairs.set(source.subarray(2 * from, 2 * to), length);
      length += 2 * (to - from);
    };
    let kept = 0;
    for (const seq of changed) {
      append(this.pairs, kept, countBelow(this.pairs, seq));
      append(matching, countBelow(matching, seq), countBelow(matching, seq + 1));
      kept = countBelow(this.pairs, seq + 1);
    }
    append(this.pairs, kept, this.pairs.length / 2);
    return new MatchList(at, pairs.subarray(0, length));
  }
}

/** How many pairs have a smaller `seq`. */
function countBelow(pairs: Float64Array, seq: number): number {
  let low = 0;
  let high = pairs.length / 2;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (pairs[2 * middle]! < seq) low = middle + 1;
    else high = middle;
  }
  return low;
}
