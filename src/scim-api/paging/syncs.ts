import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { DirectoryVersion } from '../../organizations/directory-version.js';
import { TokenActivity } from '../../scim-tokens/token-activity.js';
import type { ListQuery } from '../query/resource-query.js';

export interface Progress {
  address: string;
  isFirst: boolean;
  /** On the last page: how many resources the walk has had. */
  served: number | undefined;
}

/** Notices when a consumer has walked all of its users. */
@Injectable()
export class Syncs {
  /** A walk that began on another instance counts as of its last page. */
  private readonly begunAt = new LRUCache<string, DirectoryVersion>({ max: 5000 });

  constructor(private readonly activity: TokenActivity) {}

  note({ grant, scope, walkKey, isSync }: ListQuery, { address, isFirst, served }: Progress): void {
    if (!isSync) return;
    const key = `${grant.tokenId} ${walkKey} ${address}`;
    if (isFirst) this.begunAt.set(key, grant.version);
    if (served === undefined) return;
    const version = this.begunAt.get(key) ?? grant.version;
    this.begunAt.delete(key);
    this.activity.synced(grant, { users: served, address, groups: scope.groupNames, version });
  }
}
