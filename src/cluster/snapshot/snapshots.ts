import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Counter } from 'prom-client';
import type { DirectoryVersion } from '../../organizations/directory-version.js';
import { Settings } from '../../platform/config/settings.js';
import { Metrics } from '../../platform/observability/metrics.js';
import { KeyedQueue } from '../../platform/queues/keyed-queue.js';
import { DirectoryReader } from '../../scim-tokens/directory-reader.js';
import type { Tenant } from '../../platform/access/caller.js';
import type { Reader } from '../../platform/database/read-pool.js';
import { buildContent, checksumOf, type Content, type SnapshotPlan } from './snapshot-content.js';
import { SnapshotPatches } from './snapshot-patches.js';
import { UserBlocks } from './user-blocks.js';

/** Roughly the memory that an entry takes beside its content. */
const ENTRY_BYTES = 1000;

export interface Snapshot extends Content {
  /** It takes a while to compute, and machines are told of withdrawn keys meanwhile. */
  checksum: Promise<string>;
  /** The `key` lines that have lately left it, and whether any did so in this build. */
  withdrawnKeys: string[];
  hasLostKeys: boolean;
  /** These two pass from each build to the next. */
  blocks: UserBlocks;
  patches: SnapshotPatches;
  /** Its place among the requests and builds, which are numbered together as they begin. */
  sequence: number;
}

type PlanReader = (reader: Reader) => Promise<SnapshotPlan>;

/** Builds each snapshot once for a version of the directory, however many machines ask. */
@Injectable()
export class Snapshots {
  private readonly cache: LRUCache<string, Snapshot>;
  private readonly builds = new KeyedQueue<string>();
  private readonly built: Counter;
  private sequence = 0;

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
      sizeCalculation: ({ fragments, blocks }, key) =>
        Math.min(
          maxSize,
          fragments.reduce(
            (sum, { bytes }) => sum + bytes.length,
            blocks.overheadBytes + SnapshotPatches.bytesFor(fragments.length) + ENTRY_BYTES + key.length,
          ),
        ),
    });
  }

  /** A snapshot at least as new as `version`. Callers that give the same `name` must read the same plan. */
  async get(
    tenant: Tenant,
    name: string,
    version: DirectoryVersion,
    readPlan: PlanReader,
  ): Promise<Snapshot> {
    const key = `${tenant.id} ${name}`;
    const askedAt = ++this.sequence;
    const usable = (): Snapshot | undefined => {
      const cached = this.cache.get(key);
      // Under steady change no two requests see one version, but a build that began after a request is new enough for it.
      return cached && (cached.version === version || cached.sequence > askedAt) ? cached : undefined;
    };
    return usable() ?? this.builds.run(key, async () => usable() ?? this.build(tenant, key, readPlan));
  }

  private async build(tenant: Tenant, key: string, readPlan: PlanReader): Promise<Snapshot> {
    const { blocks, patches } = await this.takeEarlier(key);
    this.built.inc();
    const sequence = ++this.sequence;
    const content = await this.directory.readAtOnce(tenant, async (reader) =>
      buildContent(reader, await readPlan(reader), blocks),
    );
    const checksum = checksumOf(content.fragments);
    checksum.then((text) => patches.remember(text, content.fragments)).catch(() => this.cache.delete(key));
    const { lines: withdrawnKeys, hasGrown: hasLostKeys } = blocks.withdrawnKeys;
    const snapshot = { ...content, checksum, withdrawnKeys, hasLostKeys, blocks, patches, sequence };
    this.cache.set(key, snapshot);
    return snapshot;
  }

  /** The earlier snapshot leaves the cache, which frees its outdated blocks, and drops half-updated ones if the build fails. */
  private async takeEarlier(key: string): Promise<Pick<Snapshot, 'blocks' | 'patches'>> {
    const earlier = this.settings.scimCacheBytes > 0 ? this.cache.get(key) : undefined;
    // Otherwise, under steady change, unfinished checksums would pile up.
    await earlier?.checksum;
    this.cache.delete(key);
    return earlier ?? { blocks: new UserBlocks(), patches: new SnapshotPatches() };
  }
}
