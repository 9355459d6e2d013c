import { Injectable } from '@nestjs/common';
import { DIRECTORY_VERSION_SQL, type DirectoryVersion } from '../organizations/directory-version.js';
import { Settings } from '../platform/config/settings.js';
import { type Reader, ReadPool } from '../platform/database/read-pool.js';
import { SCHEMA_NOT_WHOLE } from '../platform/database/schema-state.js';
import { Unavailable } from '../platform/errors/domain-errors.js';
import { KeyedQueue } from '../platform/queues/keyed-queue.js';
import type { ScimGrant } from './token-verifier.js';

/** An organization may hold this part of the pool, and wait for this part of the time limit. */
const SHARE = 0.3;
const MAX_WAITING = 200;

/** How a token's requests read the directory. */
@Injectable()
export class DirectoryReader {
  private readonly queue: KeyedQueue<number>;

  constructor(
    private readonly pool: ReadPool,
    settings: Settings,
  ) {
    this.queue = new KeyedQueue({
      running: Math.max(1, Math.floor(settings.databasePoolSize * SHARE)),
      waiting: MAX_WAITING,
      waitMs: settings.databaseTimeoutMs * SHARE,
    });
  }

  /** Runs reads of one moment, whose version may be later than the grant's. */
  read<T>(
    { tokenId, tenant }: ScimGrant,
    work: (reader: Reader, version: DirectoryVersion) => Promise<T>,
  ): Promise<T> {
    return this.queue.run(tenant.id, () =>
      this.pool.snapshot(async (reader) => {
        // Through the token: an organization deleted or replaced since the guard saw it must not read as empty.
        const [row] = await reader.prepared<{ version: DirectoryVersion | null }>(
          'directory version',
          `SELECT ${DIRECTORY_VERSION_SQL} AS version
           FROM scim_tokens t JOIN organizations o ON o.id = t.organization_id WHERE t.id = $1 AND o.id = $2`,
          [tokenId, tenant.id],
        );
        if (!row?.version) throw new Unavailable(row ? SCHEMA_NOT_WHOLE : 'The token went in mid-request.');
        return work(reader, row.version);
      }),
    );
  }
}
