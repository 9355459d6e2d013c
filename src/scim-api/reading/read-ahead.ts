import { Injectable } from '@nestjs/common';
import type { DirectoryVersion } from '../../organizations/directory-version.js';
import { Settings } from '../../platform/config/settings.js';
import { DirectoryReader } from '../../scim-tokens/directory-reader.js';
import type { KnownGroups, ListQuery } from '../query/resource-query.js';
import { type Run, Runs } from './runs.js';

/** About this many resources are read at a time. */
const BATCH = 600;
/** While PostgreSQL reads one batch, we write the other. */
const LANES = 2;

/** Fills the cache for a walk's next pages while its client parses this one. It serves nothing itself. */
@Injectable()
export class ReadAhead {
  private readonly underWay = new Map<string, Promise<void>>();
  /** It is for using idle time, so it helps one walk at once. */
  private busy = false;

  constructor(
    private readonly directory: DirectoryReader,
    private readonly runs: Runs,
    private readonly settings: Settings,
  ) {}

  /** The readings under way that hold any of these runs. They never fail. */
  awaited(runs: Run[]): Promise<void>[] {
    return runs.flatMap(({ key }) => this.underWay.get(key) ?? []);
  }

  begin(
    query: ListQuery,
    keys: Float64Array,
    count: number,
    version: DirectoryVersion,
    groups: KnownGroups,
  ): void {
    if (this.busy || this.settings.scimCacheBytes === 0) return;
    this.busy = true;
    const batches = this.batches(query, keys, count, version);
    const lane = async (): Promise<void> => {
      // Leaving this loop ends the other lane's too.
      for (const batch of batches) {
        const reading = this.directory.read(query.grant, async (reader, current) => {
          if (current === version) await this.runs.fill(query, batch, groups, reader);
          return current === version;
        });
        // The request for that page meets any fault itself.
        const succeeded = reading.catch(() => false);
        const ended = succeeded.then(() => batch.forEach(({ key }) => this.underWay.delete(key)));
        for (const { key } of batch) this.underWay.set(key, ended);
        if (!(await succeeded)) return;
      }
    };
    void Promise.all(Array.from({ length: LANES }, lane)).finally(() => (this.busy = false));
  }

  private *batches(
    query: ListQuery,
    keys: Float64Array,
    count: number,
    version: DirectoryVersion,
  ): Generator<Run[]> {
    let batch: Run[] = [];
    for (let at = 0; at < keys.length; at += 2 * count) {
      const page = this.runs.cut(query, keys.subarray(at, at + 2 * count), version);
      batch.push(...page.filter(({ fragments }) => !fragments));
      if (batch.reduce((sum, { seqs }) => sum + seqs.length, 0) < BATCH) continue;
      yield batch;
      batch = [];
    }
    if (batch.length > 0) yield batch;
  }
}
