import { hash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { type DirectoryVersion, schemaStateOf } from '../../organizations/directory-version.js';
import { Settings } from '../../platform/config/settings.js';
import type { Reader } from '../../platform/database/read-pool.js';
import { type Deflated, GZIP } from '../../platform/http/gzip.js';
import type { GroupSeqs, ListQuery } from '../query/resource-query.js';
import { cacheBudget } from './cache-budget.js';
import { RandomEvictionCache } from './random-eviction-cache.js';
import { readJson } from './read-json.js';

/** A chunk holds 2 to this power resources on average. */
const CHUNK_SIZE_BITS = 5;

/** Consecutive resources of a page, whose JSON is read, compressed and cached together. */
export interface JsonChunk {
  seqs: number[];
  /** The cache key. It includes each resource's revision, so it changes whenever the JSON would. */
  key: string;
  /** The compressed JSON, or undefined if it has yet to be read. */
  fragments: Deflated[] | undefined;
}

/**
 * Whether a chunk ends after this resource. It depends only on a hash of the `seq`. So when a deletion shifts all
 * pages by one, the chunks stay the same, except for those at the edges of a page.
 */
function endsChunk(seq: number): boolean {
  const mixed = Math.imul(seq ^ (seq >>> 15), 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) >>> (32 - CHUNK_SIZE_BITS) === 0;
}

function bytesOf(fragments: Deflated[]): number {
  return fragments.reduce((sum, { bytes }) => sum + bytes.length, 0);
}

/**
 * Caches the JSON of resources. The keys are derived from the content, so an entry never becomes stale and nothing
 * has to be invalidated. Entries are kept compressed, which takes a sixth of the memory and is the form that
 * clusters ask for.
 */
@Injectable()
export class JsonChunkCache {
  private readonly cache: RandomEvictionCache<Deflated[]>;

  constructor(settings: Settings) {
    this.cache = new RandomEvictionCache(cacheBudget(settings, 'chunks', bytesOf));
  }

  /** Splits a page into chunks. Those that are cached come with their `fragments`. */
  split({ formatKey }: ListQuery, keys: Float64Array, version: DirectoryVersion): JsonChunk[] {
    const prefix = `${formatKey} ${schemaStateOf(version)} `;
    const chunks: JsonChunk[] = [];
    let seqs: number[] = [];
    for (let end = 2; end <= keys.length; end += 2) {
      seqs.push(keys[end - 2]!);
      if (!endsChunk(keys[end - 2]!) && end < keys.length) continue;
      const bytes = new Uint8Array(
        keys.buffer,
        keys.byteOffset + 8 * end - 16 * seqs.length,
        16 * seqs.length,
      );
      const key = prefix + hash('sha256', bytes, 'base64');
      chunks.push({ seqs, key, fragments: this.cache.get(key) });
      seqs = [];
    }
    return chunks;
  }

  /**
   * Reads the chunks that are not cached, in one statement. Returns a function for each, which writes and caches
   * its JSON without using the database. `reader` must be the transaction in which the keys were read.
   */
  async read(
    query: ListQuery,
    chunks: JsonChunk[],
    groups: GroupSeqs,
    reader: Reader,
  ): Promise<(() => void)[]> {
    const missing = chunks.filter(({ fragments }) => !fragments);
    if (missing.length === 0) return [];
    const seqs = missing.flatMap((chunk) => chunk.seqs);
    const write = await readJson(query, seqs, groups, reader);
    return missing.map((chunk) => () => {
      chunk.fragments = write(chunk.seqs, GZIP.encode);
      this.cache.add(chunk.key, chunk.fragments);
    });
  }
}
