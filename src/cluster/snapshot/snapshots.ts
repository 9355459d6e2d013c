import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Counter } from 'prom-client';
import type { DirectoryVersion } from '../../organizations/directory-version.js';
import { Settings } from '../../platform/config/settings.js';
import { Metrics } from '../../platform/observability/metrics.js';
import { KeyedQueue } from '../../platform/queues/keyed-queue.js';
import { DirectoryReader } from '../../scim-tokens/directory-reader.js';
import type { ScimGrant } from '../../scim-tokens/token-verifier.js';
import { buildContent, type Content } from './snapshot-content.js';
import type { Selection } from './snapshot-rows.js';

/** Roughly what an entry's bookkeeping takes. */
const ENTRY_BYTES = 1000;

export interface Snapshot extends Content {
  version: DirectoryVersion;
  /** The tick at which its reading began. */
  begun: number;
}

/** Builds each snapshot once for a version of the directory, however many machines ask. */
@Injectable()
export class Snapshots {
  private readonly cache: LRUCache<string, Snapshot>;
  private readonly builds = new KeyedQueue<string>();
  private readonly built: Counter;
  private ticks = 0;

  constructor(
    private readonly directory: DirectoryReader,
    private readonly settings: Settings,
    { registry }: Metrics,
  ) {
    this.built = new Counter({
      name: 'rollcall_snapshot_builds_total',
      help: 'Snapshots built for rollcall-sync',
      registers: [registry],
    });
    const maxSize = Math.max(1, Math.floor(settings.scimCacheBytes / 2));
    this.cache = new LRUCache({
      maxSize,
      // One that is larger than the cache is kept alone: otherwise every poll would build it again.
      sizeCalculation: ({ bytes }, key) => Math.min(maxSize, bytes + ENTRY_BYTES + key.length),
    });
  }

  /** A snapshot at least as new as the grant. */
  async get(grant: ScimGrant, selection: Selection): Promise<Snapshot> {
    const key = JSON.stringify([grant.tenant.id, grant.groupIds, selection.groups, selection.sudoGroups]);
    const asked = ++this.ticks;
    const usable = (): Snapshot | undefined => {
      const kept = this.cache.get(key);
      // Under steady change no two requests see one version, but those that waited can share the next build.
      return kept && (kept.version === grant.version || kept.begun > asked) ? kept : undefined;
    };
    return usable() ?? this.builds.run(key, async () => usable() ?? this.build(key, grant, selection));
  }

  private async build(key: string, grant: ScimGrant, selection: Selection): Promise<Snapshot> {
    // Handed over, so that what the new one cannot use of it is free meanwhile.
    const blocks = new Map(this.settings.scimCacheBytes > 0 ? this.cache.get(key)?.blocks : []);
    this.cache.delete(key);
    this.built.inc();
    const begun = ++this.ticks;
    const snapshot = await this.directory.read(grant, async (reader, version) => ({
      ...(await buildContent(reader, version, grant, selection, blocks)),
      version,
      begun,
    }));
    this.cache.set(key, snapshot);
    return snapshot;
  }
}
