import pg from 'pg';
import {
  QueryFailedError,
  QueryRunnerAlreadyReleasedError,
  QueryRunnerProviderAlreadyReleasedError,
} from 'typeorm';
import { Conflict, Unavailable } from '../errors/domain-errors.js';

/** SQLSTATEs that say "not now" rather than "not this statement". */
const OUTAGE_STATE = /^(08|28|40|53|57|58|3D000|55000|55P03|25006|25P03)/;
/** What a restore has dropped and not yet put back: a schema, table, column, function, type, index or grant. */
const MISSING_STATE = /^(3F000|42P01|42703|42883|42704|42P10|42501)/;
/** What a statement meets when that happens under it, or under its cached plan. These are not translated. */
const VANISHED_MESSAGE = /^(cache lookup failed|could not (open relation|find tuple)|no owned sequence)/;
const OUTAGE_MESSAGE =
  /^(Connection terminated|timeout (exceeded|expired)|Client (has encountered|was closed)|Cannot use a pool)/;
/** TypeORM throws the last two when the connection broke between two statements of a transaction. */
const OUTAGE_KINDS = [Unavailable, QueryRunnerAlreadyReleasedError, QueryRunnerProviderAlreadyReleasedError];
const SOCKET_CODE = /^(ECONN|EPIPE$|EPROTO$|ETIMEDOUT$|E(HOST|NET)UNREACH$|ERR_SSL_)/;

function driverError(error: unknown): unknown {
  return error instanceof QueryFailedError ? error.driverError : error;
}

/** Whether this error means that the database could not be reached, did not answer in time, or is being restored. */
export function isOutage(error: unknown): boolean {
  if (OUTAGE_KINDS.some((kind) => error instanceof kind)) return true;
  const cause = driverError(error);
  if (cause instanceof pg.DatabaseError) return OUTAGE_STATE.test(cause.code ?? '') || isSchemaInFlux(cause);
  const { message = '', code = '' } = (cause ?? {}) as Partial<NodeJS.ErrnoException>;
  return OUTAGE_MESSAGE.test(message) || SOCKET_CODE.test(code);
}

function isSchemaInFlux({ code = '', message, routine }: pg.DatabaseError): boolean {
  // We define no operator, so one that is missing is a fault in the statement.
  if (routine === 'op_error') return false;
  return MISSING_STATE.test(code) || VANISHED_MESSAGE.test(message) || routine === 'RevalidateCachedQuery';
}

/** Runs a write, and turns the violation of a listed unique constraint into a `Conflict`. */
export async function withConflicts<T>(
  write: Promise<T>,
  constraints: Record<string, [field: string, message: string]>,
): Promise<T> {
  try {
    return await write;
  } catch (error) {
    const cause = driverError(error);
    const known = cause instanceof pg.DatabaseError && constraints[cause.constraint ?? ''];
    throw known ? new Conflict(...known) : error;
  }
}
