import type { Socket } from 'node:net';
import pg from 'pg';
import type { DataSource, DataSourceOptions, MigrationInterface } from 'typeorm';
import type { PostgresDriver } from 'typeorm/driver/postgres/PostgresDriver.js';
import { DatabaseClient } from './database-client.js';
import { InitialSchema1797724800000 } from './migrations/1797724800000-initial-schema.js';
import { RandomVersions1797811200000 } from './migrations/1797811200000-random-versions.js';
import { PosixIdentities1797811300000 } from './migrations/1797811300000-posix-identities.js';
import { Consumers1797811400000 } from './migrations/1797811400000-consumers.js';
import { SourceIds1797811500000 } from './migrations/1797811500000-source-ids.js';
import { Lifecycle1797811600000 } from './migrations/1797811600000-lifecycle.js';
import { SignIn1797811700000 } from './migrations/1797811700000-sign-in.js';
import { SingleSignOn1797811800000 } from './migrations/1797811800000-single-sign-on.js';
import { Statistics1797811900000 } from './migrations/1797811900000-statistics.js';
import { Machines1798140000000 } from './migrations/1798140000000-machines.js';
import { GroupLookups1798144000000 } from './migrations/1798144000000-group-lookups.js';
import { DeletedCredentials1798141000000 } from './migrations/1798141000000-deleted-credentials.js';
import { MembershipEnds1798146000000 } from './migrations/1798146000000-membership-ends.js';
import { RevokedKeys1798145000000 } from './migrations/1798145000000-revoked-keys.js';
import { Passkeys1798150000000 } from './migrations/1798150000000-passkeys.js';
import { ReadOnlyKeys1798151000000 } from './migrations/1798151000000-read-only-keys.js';
import { Managers1798147000000 } from './migrations/1798147000000-managers.js';
import { AccessHistory1798148000000 } from './migrations/1798148000000-access-history.js';
import { Mail1798149000000 } from './migrations/1798149000000-mail.js';
import { FormerNameLookup1798160000000 } from './migrations/1798160000000-former-name-lookup.js';

export type MigrationClass = new () => MigrationInterface;

/** In order. A released migration is never edited. */
export const MIGRATIONS: MigrationClass[] = [
  InitialSchema1797724800000,
  RandomVersions1797811200000,
  PosixIdentities1797811300000,
  Consumers1797811400000,
  SourceIds1797811500000,
  Lifecycle1797811600000,
  SignIn1797811700000,
  SingleSignOn1797811800000,
  Statistics1797811900000,
  Machines1798140000000,
  DeletedCredentials1798141000000,
  GroupLookups1798144000000,
  RevokedKeys1798145000000,
  MembershipEnds1798146000000,
  Managers1798147000000,
  AccessHistory1798148000000,
  Mail1798149000000,
  Passkeys1798150000000,
  ReadOnlyKeys1798151000000,
  FormerNameLookup1798160000000,
];

/** Prefixed to the recorded name of an add-on's migration, so that it is not mistaken for one of a later release. */
export const ADD_ON_PREFIX = 'add-on ';

function asAddOn(Migration: MigrationClass): MigrationClass {
  const name = ADD_ON_PREFIX + (new Migration().name ?? Migration.name);
  return class extends Migration {
    override name: string = name;
  };
}

const types = new pg.TypeOverrides();
// Read bigints as JavaScript numbers. None of ours needs more than 53 bits.
types.setTypeParser(pg.types.builtins.INT8, Number);

/** These options set no session state, because PgBouncer in transaction mode would lose it. */
export function poolOptions(url: string, size: number, waitMs: number): pg.PoolConfig {
  return {
    Client: DatabaseClient,
    connectionString: url,
    application_name: 'rollcall',
    max: size,
    connectionTimeoutMillis: waitMs,
    idleTimeoutMillis: 120_000,
    keepAlive: true,
    types,
  };
}

export function dataSourceOptions(
  pool: pg.PoolConfig,
  extraMigrations: MigrationClass[] = [],
): DataSourceOptions {
  return {
    type: 'postgres',
    extra: pool,
    migrations: [...MIGRATIONS, ...extraMigrations.map(asAddOn)],
    synchronize: false,
    installExtensions: false,
    uuidExtension: 'pgcrypto',
    logger: 'debug',
  };
}

export function poolOf(dataSource: DataSource): pg.Pool {
  return (dataSource.driver as PostgresDriver).master as pg.Pool;
}

/** Sets how long the database may stay silent on this connection before it is closed. 0 means no limit. */
export function setSocketTimeout(client: pg.ClientBase, ms: number): void {
  socketOf(client).setTimeout(ms);
}

/**
 * Keeps a pool's connection errors from crashing the process, and closes a connection that is in use once the
 * database has been silent for `timeoutMs`. A database that hangs is then handled like one that is down.
 */
export function handlePoolFailures(pool: pg.Pool, timeoutMs: number): void {
  const watched = new WeakSet<pg.ClientBase>();
  pool.on('acquire', (client) => {
    if (!watched.has(client)) {
      watched.add(client);
      socketOf(client).on('timeout', () => socketOf(client).destroy());
      // After we close our side, do not wait for the database: if it hangs, the process could never exit.
      socketOf(client).on('finish', () => socketOf(client).destroy());
      // The running query receives the same error. Without a listener, Node would end the process.
      client.on('error', () => undefined);
    }
    setSocketTimeout(client, timeoutMs);
  });
  pool.on('release', (_error, client) => setSocketTimeout(client, 0));
  // An idle connection broke. The pool has dropped it and opens another when needed.
  pool.on('error', () => undefined);
}

function socketOf(client: pg.ClientBase): Socket {
  return (client as pg.Client).connection.stream as Socket;
}
