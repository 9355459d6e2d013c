import { Injectable } from '@nestjs/common';
import type { Request } from 'express';
import { LRUCache } from 'lru-cache';
import type { DirectoryVersion } from '../../organizations/directory-version.js';
import { addressOf } from '../../platform/http/client-address.js';
import { TokenActivity } from '../../scim-tokens/token-activity.js';
import type { ListQuery } from '../query/resource-query.js';

export interface Progress {
  /** `unknown` is a later page by index whose previous page we did not see. The client may have jumped to it. */
  page: 'first' | 'next' | 'unknown';
  /** Set only on the last page: how many resources the whole walk served. */
  served: number | undefined;
}

/** Records a sync for the token when a consumer reaches the end of a walk of its users. */
@Injectable()
export class SyncRecorder {
  /** The directory's version at each walk's first page. If another instance served that, the last page's is used. */
  private readonly startVersions = new LRUCache<string, DirectoryVersion>({ max: 5000 });

  constructor(private readonly activity: TokenActivity) {}

  recordPage(
    request: Request,
    { grant, scope, walkKey, isSync }: ListQuery,
    { page, served }: Progress,
  ): void {
    if (!isSync || request.method !== 'GET') return;
    const address = addressOf(request);
    const key = `${grant.tokenId} ${walkKey} ${address}`;
    if (page === 'first') this.startVersions.set(key, grant.version);
    if (served === undefined) return;
    const version = this.startVersions.get(key) ?? (page === 'next' ? grant.version : undefined);
    this.startVersions.delete(key);
    if (version) this.activity.synced(grant, { users: served, address, groups: scope.groupNames, version });
  }
}
