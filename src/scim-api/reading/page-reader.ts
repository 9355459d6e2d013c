import { Injectable } from '@nestjs/common';
import { DirectoryReader } from '../../scim-tokens/directory-reader.js';
import type { Encoding, Fragment } from '../../platform/http/fragment.js';
import { GZIP, plainOf, textLength } from '../../platform/http/gzip.js';
import type { ListQuery } from '../query/resource-query.js';
import { Matches } from './matches.js';
import type { PageRequest, Slice } from './position.js';
import { ReadAhead } from './read-ahead.js';
import { type Run, Runs } from './runs.js';
import { readSortedSlice } from './sorted-slice.js';

const COMMA = GZIP.encode(Buffer.from(','));
/** A longer page is inflated bit by bit as it is sent, so that it never stands whole in memory. */
const MAX_INFLATED_AT_ONCE = 2 ** 22;

export interface Page extends Slice {
  resources: Fragment[];
  fingerprint: string;
}

interface Content {
  slice: Slice;
  runs: Run[];
}

/** Reads one page as of one version of the directory, which is never older than the request. */
@Injectable()
export class PageReader {
  constructor(
    private readonly directory: DirectoryReader,
    private readonly matches: Matches,
    private readonly runs: Runs,
    private readonly ahead: ReadAhead,
  ) {}

  async read(query: ListQuery, request: PageRequest, encoding: Encoding): Promise<Page> {
    const { slice, runs } = await this.content(query, request);
    const deflated = runs.flatMap(({ fragments }, index) =>
      index === 0 ? fragments! : [COMMA, ...fragments!],
    );
    const inflateNow = encoding !== GZIP && textLength(deflated) <= MAX_INFLATED_AT_ONCE;
    const resources = inflateNow ? [{ bytes: await plainOf(deflated) }] : deflated;
    return { ...slice, resources, fingerprint: runs.map(({ key }) => key).join() };
  }

  private async content(query: ListQuery, request: PageRequest): Promise<Content> {
    if (query.sort) return this.fromDatabase(query, request);
    let content = this.fromCache(query, request);
    const underWay = !content && this.ahead.underWay(query, request.position);
    if (underWay) content = await underWay.then(() => this.fromCache(query, request));
    const missed = !content;
    content ??= await this.fromDatabase(query, request);
    // A first page is often a mere look.
    if ('after' in request.position) this.ahead.follow(query, request.count, content.slice.next, missed);
    return content;
  }

  private fromCache(query: ListQuery, request: PageRequest): Content | undefined {
    const { version } = query.grant;
    const slice = this.matches.cached(query, request, version);
    if (!slice) return undefined;
    const runs = this.runs.cut(query, slice.keys, version);
    return runs.every(({ fragments }) => fragments) ? { slice, runs } : undefined;
  }

  private fromDatabase(query: ListQuery, request: PageRequest): Promise<Content> {
    return this.directory.read(query.grant, async (reader, version) => {
      const groups = await query.readGroups(reader);
      const slice = query.sort
        ? await readSortedSlice(query, query.sort, request, groups, reader)
        : await this.matches.read(query, request, version, groups, reader);
      const runs = this.runs.cut(query, slice.keys, version);
      for (const fill of await this.runs.read(query, runs, groups, reader)) fill();
      return { slice, runs };
    });
  }
}
