import { Injectable } from '@nestjs/common';
import type { Request } from 'express';
import { LRUCache } from 'lru-cache';
import type { DirectoryVersion } from '../../organizations/directory-version.js';
import { addressOf } from '../../platform/http/client-address.js';
import { TokenActivity } from '../../scim-tokens/token-activity.js';
import type { ListQuery } from '../query/resource-query.js';

export interface Progress {
  /** `unknown`: a page by index that no remembered place led to, which may be a mere jump. */
  page: 'first' | 'next' | 'unknown';
  /** On the last page: how many resources the walk has had. */
  served: number | undefined;
}

/** Notices when a consumer has walked all of its users. */
@Injectable()
export class Syncs {
  /** A walk that began on another instance counts as of its last page. */
  private readonly begunAt = new LRUCache<string, DirectoryVersion>({ max: 5000 });

  constructor(private readonly activity: TokenActivity) {}

  note(request: Request, { grant, scope, walkKey, isSync }: ListQuery, { page, served }: Progress): void {
    if (!isSync || request.method !== 'GET') return;
    const address = addressOf(request);
    const key = `${grant.tokenId} ${walkKey} ${address}`;
    if (page === 'first') this.begunAt.set(key, grant.version);
    if (served === undefined) return;
    const version = this.begunAt.get(key) ?? (page === 'next' ? grant.version : undefined);
    this.begunAt.delete(key);
    if (version) this.activity.synced(grant, { users: served, address, groups: scope.groupNames, version });
  }
}
