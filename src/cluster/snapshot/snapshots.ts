import { createHash } from 'node:crypto';
import { pipeline } from 'node:stream/promises';
import { constants, createGzip } from 'node:zlib';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { DirectoryVersion } from '../../organizations/directory-version.js';
import { Settings } from '../../platform/config/settings.js';
import { Turns } from '../../platform/queues/turns.js';
import { DirectoryReader } from '../../scim-tokens/directory-reader.js';
import type { ScimGrant } from '../../scim-tokens/token-verifier.js';
import { type Selection, type SnapshotPart, snapshotText } from './snapshot-text.js';

/** Roughly what an entry's bookkeeping takes. */
const ENTRY_BYTES = 1000;

interface Content {
  gzipped: Buffer[];
  /** Of the text, in bytes. */
  length: number;
  checksum: string;
  users: number;
}

export interface Snapshot extends Content {
  version: DirectoryVersion;
  /** The tick at which its reading began. */
  begun: number;
}

/** Builds each snapshot once for a version of the directory, however many machines ask. */
@Injectable()
export class Snapshots {
  private readonly cache: LRUCache<string, Snapshot>;
  private readonly builds = new Turns<string>();
  private ticks = 0;

  constructor(
    private readonly directory: DirectoryReader,
    settings: Settings,
  ) {
    const maxSize = Math.max(1, Math.floor(settings.scimCacheBytes / 2));
    this.cache = new LRUCache({
      maxSize,
      // One that is larger than the cache is kept alone: otherwise every poll would build it again.
      sizeCalculation: ({ gzipped }, key) =>
        Math.min(
          maxSize,
          gzipped.reduce((size, chunk) => size + chunk.length, ENTRY_BYTES + key.length),
        ),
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
    // Its memory is free for the new one.
    this.cache.delete(key);
    const begun = ++this.ticks;
    const snapshot = await this.directory.read(grant, async (reader, version) => ({
      ...(await pack(snapshotText(reader, grant, selection))),
      version,
      begun,
    }));
    this.cache.set(key, snapshot);
    return snapshot;
  }
}

/** Ends the text with its checksum, and compresses it as it comes, so that it is never held whole. */
async function pack(parts: AsyncIterable<SnapshotPart>): Promise<Content> {
  const content: Content = { gzipped: [], length: 0, checksum: '', users: 0 };
  function counted(text: string): Buffer {
    const bytes = Buffer.from(text);
    content.length += bytes.length;
    return bytes;
  }
  await pipeline(
    async function* (): AsyncGenerator<Buffer> {
      const hash = createHash('sha256');
      for await (const { text, users } of parts) {
        const bytes = counted(text);
        content.users += users;
        hash.update(bytes);
        yield bytes;
      }
      content.checksum = hash.digest('hex');
      yield counted(`end:${content.checksum}\n`);
    },
    // Room for a few batches, so that one is compressed while the next is read.
    createGzip({
      level: constants.Z_BEST_SPEED,
      chunkSize: 2 ** 20,
      writableHighWaterMark: 2 ** 22,
    } as object),
    async (chunks: AsyncIterable<Buffer>) => {
      // Copied, since a chunk is a view that keeps zlib's whole buffer alive.
      for await (const chunk of chunks) content.gzipped.push(Buffer.from(chunk));
    },
  );
  return content;
}
