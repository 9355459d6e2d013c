import { Injectable } from '@nestjs/common';
import { DIRECTORY_VERSION_SQL, type DirectoryVersion } from '../organizations/directory-version.js';
import type { Tenant } from '../platform/access/caller.js';
import { Settings } from '../platform/config/settings.js';
import { type Reader, ReadPool } from '../platform/database/read-pool.js';
import { SCHEMA_NOT_WHOLE } from '../platform/database/schema-state.js';
import { Unavailable } from '../platform/errors/domain-errors.js';
import { KeyedQueue } from '../platform/queues/keyed-queue.js';
import type { ScimGrant } from './token-verifier.js';

/** The fraction of the connection pool that one organization may use, and of the timeout that it may spend queuing. */
const ORGANIZATION_SHARE = 0.3;
const MAX_WAITING = 200;

/** Reads the directory for consumers, without letting one organization take all the connections. */
@Injectable()
export class DirectoryReader {
  private readonly queue: KeyedQueue<number>;

  constructor(
    private readonly pool: ReadPool,
    settings: Settings,
  ) {
    this.queue = new KeyedQueue({
      running: Math.max(1, Math.floor(settings.databasePoolSize * ORGANIZATION_SHARE)),
      waiting: MAX_WAITING,
      waitMs: settings.databaseTimeoutMs * ORGANIZATION_SHARE,
    });
  }

  /** Runs `work` on one consistent view of the database. Its version may be later than the one in the grant. */
  read<T>(grant: ScimGrant, work: (reader: Reader, version: DirectoryVersion) => Promise<T>): Promise<T> {
    return this.readAtOnce(grant.tenant, async (reader) =>
      work(reader, await readTokenVersion(grant, reader)),
    );
  }

  /** Like `read`, for work that checks by itself that its organization is still there. */
  readAtOnce<T>(tenant: Tenant, work: (reader: Reader) => Promise<T>): Promise<T> {
    return this.queue.run(tenant.id, () => this.pool.snapshot(work));
  }
}

/**
 * Looks the token up again. If the organization was deleted or replaced after the token was checked, the request
 * must fail rather than answer with an empty directory.
 */
export async function readTokenVersion(
  { tokenId, tenant }: ScimGrant,
  reader: Reader,
): Promise<DirectoryVersion> {
  const [row] = await reader.prepared<{ version: DirectoryVersion | null }>(
    'directory version',
    `SELECT ${DIRECTORY_VERSION_SQL} AS version
     FROM scim_tokens t JOIN organizations o ON o.id = t.organization_id WHERE t.id = $1 AND o.id = $2`,
    [tokenId, tenant.id],
  );
  if (!row?.version)
    throw new Unavailable(
      row ? SCHEMA_NOT_WHOLE : 'The token was deleted while this request was being answered.',
    );
  return row.version;
}
