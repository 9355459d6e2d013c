import { Injectable } from '@nestjs/common';
import { DEFAULT_COUNT, MAX_COUNT } from '../../organizations/scim-endpoint.js';
import { addressOf } from '../../platform/http/client-address.js';
import type { ScimRequest } from '../../scim-tokens/scim-token.guard.js';
import { encodingFor } from '../http/encoding.js';
import type { ResourcePage } from '../http/scim-document.js';
import type { Parameters } from '../query/parameters.js';
import type { ListQuery } from '../query/resource-query.js';
import type { Page } from '../reading/page-reader.js';
import { ReadAhead } from '../reading/read-ahead.js';
import { BadQuery } from '../scim-error.js';
import { Connections } from './connections.js';
import { Cursors } from './cursors.js';
import type { Position } from '../reading/position.js';
import { type Expected, Walks } from './walks.js';

function clamp(value: number, lowest: number, highest: number): number {
  return Math.min(Math.max(value, lowest), highest);
}

function contentOf({ seqs, total, resources, fingerprint }: Page): ResourcePage {
  return { totalResults: total, itemsPerPage: seqs.length, resources, fingerprint };
}

/** Turns `startIndex`, `cursor` and `count` into a place in the list, and says how the client goes on. */
@Injectable()
export class Pager {
  constructor(
    private readonly reader: ReadAhead,
    private readonly cursors: Cursors,
    private readonly walks: Walks,
    private readonly connections: Connections<Expected>,
  ) {}

  page(request: ScimRequest, query: ListQuery, parameters: Parameters): Promise<ResourcePage> {
    const cursor = parameters.text('cursor');
    const asked = parameters.integer('count', cursor === undefined ? 'invalidValue' : 'invalidCount');
    const count = asked === undefined ? undefined : clamp(asked, 0, MAX_COUNT);
    const startIndex = clamp(parameters.integer('startIndex') ?? 1, 1, Number.MAX_SAFE_INTEGER);
    if (cursor === undefined) return this.byIndex(request, query, startIndex, count ?? DEFAULT_COUNT);
    if (startIndex > 1)
      throw new BadQuery('invalidValue', 'The parameters cursor and startIndex exclude each other.');
    return this.byCursor(request, query, cursor, count);
  }

  private async byCursor(
    request: ScimRequest,
    query: ListQuery,
    text: string,
    asked: number | undefined,
  ): Promise<ResourcePage> {
    const cursor = text === '' ? undefined : this.cursors.read(query.walkKey, text);
    const count = asked ?? cursor?.count ?? DEFAULT_COUNT;
    if (cursor && count !== cursor.count) {
      throw new BadQuery(
        'invalidCount',
        `The parameter count must stay ${cursor.count}, as on the first page.`,
      );
    }
    const page = await this.read(request, query, cursor ? { after: cursor.after } : { skip: 0 }, count);
    return {
      ...contentOf(page),
      nextCursor: page.next && this.cursors.write(query.walkKey, { after: page.next, count }),
    };
  }

  private async byIndex(
    request: ScimRequest,
    query: ListQuery,
    startIndex: number,
    count: number,
  ): Promise<ResourcePage> {
    const offset = { skip: startIndex - 1 };
    if (query.sort || count === 0)
      return { ...contentOf(await this.read(request, query, offset, count)), startIndex };

    const step = {
      tokenId: request.grant.tokenId,
      walkKey: query.walkKey,
      address: addressOf(request),
      handover: this.connections.handoverOf(request),
      startIndex,
    };
    const resumed = await this.walks.resume(step);
    const page = await this.read(request, query, resumed ? { after: { seq: resumed.after } } : offset, count);
    const next = page.next && { startIndex: startIndex + page.seqs.length, after: page.next.seq };
    await this.walks.advance(step, resumed, resumed?.after ?? (page.seqs[0] ?? 1) - 1, next);
    // Clients stop on reaching totalResults, so it counts what this walk has had and has yet to get.
    const totalResults = resumed ? offset.skip + page.remaining! : page.total;
    return { ...contentOf(page), totalResults, startIndex };
  }

  private read(request: ScimRequest, query: ListQuery, position: Position, count: number): Promise<Page> {
    return this.reader.read(query, {
      position,
      count,
      current: request.grant,
      encoding: encodingFor(request),
    });
  }
}
