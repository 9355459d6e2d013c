import { hash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { type DirectoryVersion, schemaStateOf } from '../../organizations/directory-version.js';
import { Settings } from '../../platform/config/settings.js';
import type { Reader } from '../../platform/database/read-pool.js';
import { type Deflated, GZIP } from '../../platform/http/gzip.js';
import type { KnownGroups, ListQuery } from '../query/resource-query.js';
import { cacheBudget } from './cache-budget.js';
import { RandomCache } from './random-cache.js';
import { readJson } from './read-json.js';

/** A run holds about 2 to the power of this many resources. */
const RUN_BITS = 5;

/** Neighbouring resources of a page, which are read, deflated and cached together. */
export interface Run {
  seqs: number[];
  /** Names the content, by the random revision of each resource. */
  key: string;
  fragments: Deflated[] | undefined;
}

/** Decided by the resource alone, so that when pages shift, only the runs at their edges differ. */
function endsRun(seq: number): boolean {
  const mixed = Math.imul(seq ^ (seq >>> 15), 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) >>> (32 - RUN_BITS) === 0;
}

function bytesOf(fragments: Deflated[]): number {
  return fragments.reduce((sum, { bytes }) => sum + bytes.length, 0);
}

/**
 * Served JSON, cached under keys that name its content, so that an entry is never stale, only unused.
 * It is kept deflated, which takes a sixth of the memory and is what clusters ask for.
 */
@Injectable()
export class Runs {
  private readonly cache: RandomCache<Deflated[]>;

  constructor(settings: Settings) {
    this.cache = new RandomCache(cacheBudget(settings, 'runs', bytesOf));
  }

  /** A page's keys as runs, each with its fragments if they are cached. */
  cut({ shapeKey }: ListQuery, keys: Float64Array, version: DirectoryVersion): Run[] {
    const prefix = `${shapeKey} ${schemaStateOf(version)} `;
    const runs: Run[] = [];
    let seqs: number[] = [];
    for (let end = 2; end <= keys.length; end += 2) {
      seqs.push(keys[end - 2]!);
      if (!endsRun(keys[end - 2]!) && end < keys.length) continue;
      const bytes = new Uint8Array(
        keys.buffer,
        keys.byteOffset + 8 * end - 16 * seqs.length,
        16 * seqs.length,
      );
      const key = prefix + hash('sha256', bytes, 'base64');
      runs.push({ seqs, key, fragments: this.cache.get(key) });
      seqs = [];
    }
    return runs;
  }

  /**
   * Reads what is missing in one statement, and returns the work of filling each in, which needs no database.
   * The reader's snapshot must be the one that the keys are of.
   */
  async read(query: ListQuery, runs: Run[], groups: KnownGroups, reader: Reader): Promise<(() => void)[]> {
    const missing = runs.filter(({ fragments }) => !fragments);
    if (missing.length === 0) return [];
    const seqs = missing.flatMap((run) => run.seqs);
    const write = await readJson(query, seqs, groups, reader);
    return missing.map((run) => () => {
      run.fragments = write(run.seqs, GZIP.encode);
      this.cache.add(run.key, run.fragments);
    });
  }
}
