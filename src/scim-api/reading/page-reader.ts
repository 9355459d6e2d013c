import { Injectable } from '@nestjs/common';
import { ReadPool } from '../../database/read-pool.js';
import type { DirectoryVersion } from '../../organizations/directory-version.js';
import type { Encoding, Fragment } from '../http/fragment.js';
import type { Position, Slice } from '../paging/position.js';
import type { ListQuery } from '../query/resource-query.js';
import { MatchLists } from './match-lists.js';
import { type Run, Runs } from './runs.js';
import { readSortedSlice } from './sorted-slice.js';

export interface PageRequest {
  position: Position;
  count: number;
  encoding: Encoding;
  /** The directory's version, as read from the database together with this request's token. */
  current: DirectoryVersion;
}

export interface Page extends Slice {
  resources: Fragment[][];
  fingerprint: string;
}

function pageOf(slice: Slice, runs: Run[]): Page {
  return {
    ...slice,
    resources: runs.map(({ fragments }) => fragments!),
    fingerprint: runs.map(({ key }) => key).join(),
  };
}

/** Reads one page as of one version of the directory, which is never older than the request. */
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
      const runs = this.runs.cut(query, slice, encoding);
      if (runs.every(({ fragments }) => fragments)) return pageOf(slice, runs);
    }
    return this.pool.snapshot(async (reader) => {
      const slice = query.sort
        ? await readSortedSlice(query, query.sort, position, count, reader)
        : (await this.matches.refresh(query, known, reader)).slice(position, count);
      const runs = this.runs.cut(query, slice, encoding);
      await this.runs.fill(query, runs, encoding, reader);
      return pageOf(slice, runs);
    });
  }
}
