import { Injectable } from '@nestjs/common';
import { DEFAULT_COUNT, MAX_COUNT } from '../../organizations/scim-endpoint.js';
import type { ScimRequest } from '../../scim-tokens/scim-token.guard.js';
import { encodingFor } from '../../platform/http/encoding.js';
import type { ResourcePage } from '../http/scim-document.js';
import type { ScimParameters } from '../query/scim-parameters.js';
import type { ListQuery } from '../query/resource-query.js';
import { type Page, PageReader } from '../reading/page-reader.js';
import { LOOKAHEAD } from '../reading/page-request.js';
import { ScimQueryError } from '../scim-error.js';
import { clientKeyOf, ConnectionStates } from './connection-states.js';
import { Cursors } from './cursors.js';
import { SyncRecorder } from './sync-recorder.js';
import { type ConnectionWalk, WalkStore } from './walks.js';

function clamp(value: number, lowest: number, highest: number): number {
  return Math.min(Math.max(value, lowest), highest);
}

/** RFC 9865 gives a bad `count` a `scimType` of its own, which applies only to cursor paging. */
function requestedCount(parameters: ScimParameters): number | undefined {
  try {
    return parameters.integer('count');
  } catch (error) {
    if (parameters.text('cursor') === undefined) throw error;
    throw new ScimQueryError('invalidCount', (error as Error).message);
  }
}

function contentOf({ keys, total, resources, fingerprint }: Page): ResourcePage {
  return { totalResults: total, itemsPerPage: keys.length / 2, resources, fingerprint };
}

/** Serves the page that `startIndex`, `cursor` and `count` ask for, and prepares for the next one. */
@Injectable()
export class Pager {
  constructor(
    private readonly reader: PageReader,
    private readonly cursors: Cursors,
    private readonly walks: WalkStore,
    private readonly connections: ConnectionStates<ConnectionWalk>,
    private readonly syncs: SyncRecorder,
  ) {}

  page(request: ScimRequest, query: ListQuery, parameters: ScimParameters): Promise<ResourcePage> {
    const cursor = parameters.text('cursor');
    const requested = requestedCount(parameters);
    const count = requested === undefined ? undefined : clamp(requested, 0, MAX_COUNT);
    const startIndex = clamp(parameters.integer('startIndex') ?? 1, 1, Number.MAX_SAFE_INTEGER);
    if (cursor === undefined) return this.byIndex(request, query, startIndex, count ?? DEFAULT_COUNT);
    if (startIndex > 1)
      throw new ScimQueryError(
        'invalidValue',
        'The parameters cursor and startIndex cannot be used together. Send only one of them.',
      );
    return this.byCursor(request, query, cursor, count);
  }

  private async byCursor(
    request: ScimRequest,
    query: ListQuery,
    text: string,
    requested: number | undefined,
  ): Promise<ResourcePage> {
    const cursor = text === '' ? undefined : this.cursors.decode(query.walkKey, text);
    const count = requested ?? cursor?.count ?? DEFAULT_COUNT;
    if (cursor && count !== cursor.count) {
      throw new ScimQueryError(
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
      this.syncs.recordPage(request, query, { page: cursor ? 'next' : 'first', served });
    }
    const total = page.total > LOOKAHEAD ? page.total : undefined;
    return {
      ...contentOf(page),
      nextCursor: page.next && this.cursors.encode(query.walkKey, { after: page.next, count, total }),
    };
  }

  private async byIndex(
    request: ScimRequest,
    query: ListQuery,
    startIndex: number,
    count: number,
  ): Promise<ResourcePage> {
    const indexRequest = {
      tokenId: request.grant.tokenId,
      walkKey: query.walkKey,
      clientKey: clientKeyOf(request),
      connectionState: this.connections.stateOf(request),
      startIndex,
    };
    const storesPosition = !query.sort && count > 0;
    const resumed = storesPosition ? await this.walks.resume(indexRequest) : undefined;
    const skip = startIndex - 1;
    const position = resumed ? { after: { seq: resumed.after } } : { skip };
    const page = await this.reader.read(
      query,
      { position, count, total: resumed?.total },
      encodingFor(request),
    );
    const content = contentOf(page);
    const served = skip + content.itemsPerPage;
    // Clients stop when they reach totalResults. So in a resumed walk it is the number already served plus the
    // number still to come, whatever has been added or deleted on the earlier pages.
    const total = resumed
      ? Math.max(skip + page.remaining!, page.remaining === LOOKAHEAD ? page.total : 0)
      : page.total;
    if (storesPosition) {
      await this.walks.savePosition(indexRequest, resumed, {
        pageIndex: startIndex,
        pageAfter: resumed?.after ?? (page.keys[0] ?? 1) - 1,
        nextIndex: page.next ? served + 1 : null,
        nextAfter: page.next?.seq ?? 0,
        total,
      });
    }
    // A page that does not follow a stored position is a jump into the list, and not part of a sync. Sorted walks
    // have no stored positions, so any of their pages may be part of one.
    if (count > 0 && (skip === 0 || resumed || query.sort)) {
      this.syncs.recordPage(request, query, {
        page: skip === 0 ? 'first' : resumed ? 'next' : 'unknown',
        served: page.next ? undefined : total,
      });
    }
    return { ...content, totalResults: total, startIndex };
  }
}
