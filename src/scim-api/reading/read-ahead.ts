import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Settings } from '../../platform/config/settings.js';
import type { ListQuery } from '../query/resource-query.js';
import { cacheBudget } from './cache-budget.js';
import { MatchLists } from './match-lists.js';
import { type Page, PageReader, type PageRequest } from './page-reader.js';

/** Reading ahead is for using idle time, so with this many under way there is no more of it. */
const MAX_UNDER_WAY = 2;

interface Prepared {
  /** That of the request during which it was begun. The page is at least that new. */
  current: PageRequest['current'];
  page: Page;
}

function keyOf({ matchKey, shapeKey }: ListQuery, { position, count, encoding }: PageRequest): string {
  return JSON.stringify([matchKey, shapeKey, position, count, encoding.name]);
}

function bytesOf({ page }: Prepared): number {
  return page.resources.reduce((sum, { bytes }) => sum + bytes.length, 32 * page.seqs.length);
}

/** Prepares a walk's next page while the client parses this one. */
@Injectable()
export class ReadAhead {
  private readonly underWay = new Map<string, Promise<void>>();
  private readonly prepared: LRUCache<string, Prepared>;

  constructor(
    private readonly reader: PageReader,
    private readonly matches: MatchLists,
    settings: Settings,
  ) {
    this.prepared = new LRUCache(cacheBudget(settings, 'ahead', bytesOf));
  }

  async read(query: ListQuery, request: PageRequest): Promise<Page> {
    if (query.sort || !('after' in request.position)) return this.reader.read(query, request);
    const key = keyOf(query, request);
    const pending = this.underWay.get(key);
    // While this page is still being read, the next can be too. Otherwise this one's answer goes first.
    if (pending) this.beginNext(query, request);
    await pending;
    const ready = this.prepared.get(key);
    this.prepared.delete(key);
    const { history, version } = request.current;
    const fresh = ready?.current.history === history && ready.current.version === version;
    const page = fresh ? ready.page : await this.reader.read(query, request);
    if (!pending) setImmediate(() => this.beginNext(query, request));
    return page;
  }

  private beginNext(query: ListQuery, request: PageRequest): void {
    const after = this.matches.known(query)?.slice(request.position, request.count).next;
    if (!after || this.underWay.size >= MAX_UNDER_WAY) return;
    const next = { ...request, position: { after } };
    const key = keyOf(query, next);
    if (this.underWay.has(key)) return;
    const work = this.reader.read(query, next).then(
      (page) => void this.prepared.set(key, { current: request.current, page }),
      // The request for that page meets the fault itself.
      () => undefined,
    );
    this.underWay.set(
      key,
      work.finally(() => this.underWay.delete(key)),
    );
  }
}
