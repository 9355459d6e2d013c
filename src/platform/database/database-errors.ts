import pg from 'pg';
import {
  QueryFailedError,
  QueryRunnerAlreadyReleasedError,
  QueryRunnerProviderAlreadyReleasedError,
} from 'typeorm';
import { Conflict, Unavailable } from '../errors/domain-errors.js';

/** SQLSTATE codes which mean that the database cannot work just now, not that the statement is wrong. */
const OUTAGE_STATE = /^(08|28|40|53|57|58|3D000|55000|55P03|25006|25P03)/;
/** SQLSTATE codes for a missing schema, table, column, function, type, index or grant, as during a restore. */
const MISSING_OBJECT_STATE = /^(3F000|42P01|42703|42883|42704|42P10|42501)/;
/**
 * Errors for an object that a restore dropped while a statement was using it. PostgreSQL does not translate these
 * messages.
 */
const DROPPED_OBJECT_MESSAGE =
  /^(cache lookup failed|could not (open relation|find tuple)|no owned sequence)/;
const OUTAGE_MESSAGE =
  /^(Connection terminated|timeout (exceeded|expired)|Client (has encountered|was closed)|Cannot use a pool)/;
/** TypeORM throws the last two when the connection broke between two statements of a transaction. */
const OUTAGE_CLASSES = [
  Unavailable,
  QueryRunnerAlreadyReleasedError,
  QueryRunnerProviderAlreadyReleasedError,
];
const SOCKET_CODE = /^(ECONN|EPIPE$|EPROTO$|ETIMEDOUT$|E(HOST|NET)UNREACH$|ERR_SSL_)/;

function driverError(error: unknown): unknown {
  return error instanceof QueryFailedError ? error.driverError : error;
}

/** Whether this error means that the database could not be reached, did not answer in time, or is being restored. */
export function isOutage(error: unknown): boolean {
  if (OUTAGE_CLASSES.some((kind) => error instanceof kind)) return true;
  const cause = driverError(error);
  if (cause instanceof pg.DatabaseError)
    return OUTAGE_STATE.test(cause.code ?? '') || isCausedByRestore(cause);
  const { message = '', code = '' } = (cause ?? {}) as Partial<NodeJS.ErrnoException>;
  return OUTAGE_MESSAGE.test(message) || SOCKET_CODE.test(code);
}

function isCausedByRestore({ code = '', message, routine }: pg.DatabaseError): boolean {
  // Rollcall defines no operators, so a missing one is a bug in our SQL and not the sign of a restore.
  if (routine === 'op_error') return false;
  return (
    MISSING_OBJECT_STATE.test(code) ||
    DROPPED_OBJECT_MESSAGE.test(message) ||
    routine === 'RevalidateCachedQuery'
  );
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
