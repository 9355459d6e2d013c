import { Injectable } from '@nestjs/common';
import { DirectoryReader } from '../../scim-tokens/directory-reader.js';
import type { Encoding, Fragment } from '../../platform/http/fragment.js';
import { GZIP, inflateFragments, uncompressedLength } from '../../platform/http/gzip.js';
import type { ListQuery } from '../query/resource-query.js';
import { MatchCache } from './match-cache.js';
import type { PageRequest, PageKeys } from './page-request.js';
import { ReadAhead } from './read-ahead.js';
import { type JsonChunk, JsonChunkCache } from './json-chunk-cache.js';
import { readSortedPageKeys } from './sorted-page.js';

const COMMA = GZIP.encode(Buffer.from(','));
/** For a client without gzip, a longer page is decompressed piece by piece as it is sent, to save memory. */
const MAX_INFLATED_AT_ONCE = 2 ** 22;

export interface Page extends PageKeys {
  resources: Fragment[];
  fingerprint: string;
}

interface Content {
  pageKeys: PageKeys;
  chunks: JsonChunk[];
}

/** Reads one page from one version of the directory. That version is never older than the request. */
@Injectable()
export class PageReader {
  constructor(
    private readonly directory: DirectoryReader,
    private readonly matches: MatchCache,
    private readonly chunks: JsonChunkCache,
    private readonly readAhead: ReadAhead,
  ) {}

  async read(query: ListQuery, request: PageRequest, encoding: Encoding): Promise<Page> {
    const { pageKeys, chunks } = await this.content(query, request);
    const deflated = chunks.flatMap(({ fragments }, index) =>
      index === 0 ? fragments! : [COMMA, ...fragments!],
    );
    const inflateNow = encoding !== GZIP && uncompressedLength(deflated) <= MAX_INFLATED_AT_ONCE;
    const resources = inflateNow ? [{ bytes: await inflateFragments(deflated) }] : deflated;
    return { ...pageKeys, resources, fingerprint: chunks.map(({ key }) => key).join() };
  }

  private async content(query: ListQuery, request: PageRequest): Promise<Content> {
    if (query.sort) return this.fromDatabase(query, request);
    let content = this.fromCache(query, request);
    const pendingBatch = !content && this.readAhead.pendingBatch(query, request.position);
    if (pendingBatch) content = await pendingBatch.then(() => this.fromCache(query, request));
    const wasCacheMiss = !content;
    content ??= await this.fromDatabase(query, request);
    // Do not prefetch on page one: many clients stop there.
    if ('after' in request.position)
      this.readAhead.prefetchAfter(query, request.count, content.pageKeys.next, wasCacheMiss);
    return content;
  }

  private fromCache(query: ListQuery, request: PageRequest): Content | undefined {
    const { version } = query.grant;
    const pageKeys = this.matches.cached(query, request, version);
    if (!pageKeys) return undefined;
    const chunks = this.chunks.split(query, pageKeys.keys, version);
    return chunks.every(({ fragments }) => fragments) ? { pageKeys, chunks } : undefined;
  }

  private fromDatabase(query: ListQuery, request: PageRequest): Promise<Content> {
    return this.directory.read(query.grant, async (reader, version) => {
      const groups = await query.readGroups(reader);
      const pageKeys = query.sort
        ? await readSortedPageKeys(query, query.sort, request, groups, reader)
        : await this.matches.read(query, request, version, groups, reader);
      const chunks = this.chunks.split(query, pageKeys.keys, version);
      for (const fill of await this.chunks.read(query, chunks, groups, reader)) fill();
      return { pageKeys, chunks };
    });
  }
}
