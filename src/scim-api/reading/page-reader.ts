import { Injectable } from '@nestjs/common';
import { ReadPool } from '../../platform/database/read-pool.js';
import type { DirectoryVersion } from '../../organizations/directory-version.js';
import type { Encoding, Fragment } from '../http/fragment.js';
import { GZIP, plainOf, textLength } from '../http/gzip.js';
import type { Position, Slice } from './position.js';
import type { ListQuery } from '../query/resource-query.js';
import { MatchLists } from './match-lists.js';
import { type Run, Runs } from './runs.js';
import { readSortedSlice } from './sorted-slice.js';

const COMMA = GZIP.encode(Buffer.from(','));
/** A longer page is inflated bit by bit as it is sent, so that it never stands whole in memory. */
const MAX_INFLATED_AT_ONCE = 2 ** 22;

export interface PageRequest {
  position: Position;
  count: number;
  encoding: Encoding;
  /** The directory's version, as read from the database together with this request's token. */
  current: DirectoryVersion;
}

export interface Page extends Slice {
  resources: Fragment[];
  fingerprint: string;
}

async function pageOf(slice: Slice, runs: Run[], encoding: Encoding): Promise<Page> {
  const deflated = runs.flatMap(({ fragments }, index) =>
    index === 0 ? fragments! : [COMMA, ...fragments!],
  );
  const inflateNow = encoding !== GZIP && textLength(deflated) <= MAX_INFLATED_AT_ONCE;
  const resources = inflateNow ? [{ bytes: await plainOf(deflated) }] : deflated;
  return { ...slice, resources, fingerprint: runs.map(({ key }) => key).join() };
}

/** Reads one page as of one version of the directory, which is never older than `current`. */
@Injectable()
export class PageReader {
  constructor(
    private readonly pool: ReadPool,
    private readonly matches: MatchLists,
    private readonly runs: Runs,
  ) {}

  async read(query: ListQuery, { position, count, encoding, current }: PageRequest): Promise<Page> {
    const known = query.sort ? undefined : this.matches.known(query);
    if (known?.at.history === current.history && known.at.version === current.version) {
      const slice = known.slice(position, count);
      const runs = this.runs.cut(query, slice);
      if (runs.every(({ fragments }) => fragments)) return pageOf(slice, runs, encoding);
    }
    const { slice, runs } = await this.pool.snapshot(async (reader) => {
      const slice = query.sort
        ? await readSortedSlice(query, query.sort, position, count, reader)
        : (await this.matches.refresh(query, known, reader)).slice(position, count);
      const runs = this.runs.cut(query, slice);
      await this.runs.fill(query, runs, reader);
      return { slice, runs };
    });
    return pageOf(slice, runs, encoding);
  }
}
