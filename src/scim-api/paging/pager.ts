import { Injectable } from '@nestjs/common';
import { DEFAULT_COUNT, MAX_COUNT } from '../../organizations/scim-endpoint.js';
import type { ScimRequest } from '../../scim-tokens/scim-token.guard.js';
import { encodingFor } from '../../platform/http/encoding.js';
import type { ResourcePage } from '../http/scim-document.js';
import type { ScimParameters } from '../query/scim-parameters.js';
import type { ListQuery } from '../query/resource-query.js';
import { type Page, PageReader } from '../reading/page-reader.js';
import { LOOKAHEAD } from '../reading/position.js';
import { BadQuery } from '../scim-error.js';
import { callerOf, Connections } from './connections.js';
import { Cursors } from './cursors.js';
import { Syncs } from './syncs.js';
import { type OwnWalk, Walks } from './walks.js';

function clamp(value: number, lowest: number, highest: number): number {
  return Math.min(Math.max(value, lowest), highest);
}

/** RFC 9865 gives a bad `count` a `scimType` of its own, which applies only to cursor paging. */
function requestedCount(parameters: ScimParameters): number | undefined {
  try {
    return parameters.integer('count');
  } catch (error) {
    if (parameters.text('cursor') === undefined) throw error;
    throw new BadQuery('invalidCount', (error as Error).message);
  }
}

function contentOf({ keys, total, resources, fingerprint }: Page): ResourcePage {
  return { totalResults: total, itemsPerPage: keys.length / 2, resources, fingerprint };
}

/** Turns `startIndex`, `cursor` and `count` into a place in the list, and says how the client goes on. */
@Injectable()
export class Pager {
  constructor(
    private readonly reader: PageReader,
    private readonly cursors: Cursors,
    private readonly walks: Walks,
    private readonly connections: Connections<OwnWalk>,
    private readonly syncs: Syncs,
  ) {}

  page(request: ScimRequest, query: ListQuery, parameters: ScimParameters): Promise<ResourcePage> {
    const cursor = parameters.text('cursor');
    const asked = requestedCount(parameters);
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
    const position = cursor ? { after: cursor.after } : { skip: 0 };
    const page = await this.reader.read(
      query,
      { position, count, total: cursor?.total },
      encodingFor(request),
    );
    if (count > 0) {
      const served = page.next ? undefined : page.total;
      this.syncs.note(request, query, { page: cursor ? 'next' : 'first', served });
    }
    const total = page.total > LOOKAHEAD ? page.total : undefined;
    return {
      ...contentOf(page),
      nextCursor: page.next && this.cursors.write(query.walkKey, { after: page.next, count, total }),
    };
  }

  private async byIndex(
    request: ScimRequest,
    query: ListQuery,
    startIndex: number,
    count: number,
  ): Promise<ResourcePage> {
    const step = {
      tokenId: request.grant.tokenId,
      walkKey: query.walkKey,
      caller: callerOf(request),
      handover: this.connections.handoverOf(request),
      startIndex,
    };
    const remembered = !query.sort && count > 0;
    const resumed = remembered ? await this.walks.resume(step) : undefined;
    const skip = startIndex - 1;
    const position = resumed ? { after: { seq: resumed.after } } : { skip };
    const page = await this.reader.read(
      query,
      { position, count, total: resumed?.total },
      encodingFor(request),
    );
    const content = contentOf(page);
    const served = skip + content.itemsPerPage;
    // Clients stop on reaching totalResults, so it counts what this walk has had and has yet to get.
    const total = resumed
      ? Math.max(skip + page.remaining!, page.remaining === LOOKAHEAD ? page.total : 0)
      : page.total;
    if (remembered) {
      await this.walks.advance(step, resumed, {
        pageIndex: startIndex,
        pageAfter: resumed?.after ?? (page.keys[0] ?? 1) - 1,
        nextIndex: page.next ? served + 1 : null,
        nextAfter: page.next?.seq ?? 0,
        total,
      });
    }
    // A sorted walk's places are not remembered. Otherwise, a page that none led to is a jump.
    if (count > 0 && (skip === 0 || resumed || query.sort)) {
      this.syncs.note(request, query, {
        page: skip === 0 ? 'first' : resumed ? 'next' : 'unknown',
        served: page.next ? undefined : total,
      });
    }
    return { ...content, totalResults: total, startIndex };
  }
}
