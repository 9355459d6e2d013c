import type { LoggerService } from '@nestjs/common';
import { type Logger, pino, stdTimeFunctions } from 'pino';
import pretty from 'pino-pretty';
import type { Settings } from '../config/settings.js';

/** The parts of an error that are safe to log. A database error also holds its statement's values, which are not. */
function describeError(error: unknown): object {
  if (!(error instanceof Error)) return { message: String(error) };
  const { name, message, stack, cause } = error;
  return { name, message, stack, cause: cause === undefined ? undefined : describeError(cause) };
}

/** Logs to standard error: readable lines on a terminal, and otherwise JSON. */
export function createLog(settings: Settings): Logger {
  const destination = process.stderr.isTTY
    ? pretty({ destination: 2, sync: true, singleLine: true, ignore: 'pid,hostname' })
    : pino.destination({ dest: 2, sync: true });
  return pino(
    {
      level: settings.logLevel,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
      serializers: { error: describeError },
    },
    destination,
  );
}

/** Sends what Nest and its `Logger` class write to our log. */
export class NestLog implements LoggerService {
  /**
   * Until this is set, Nest's messages go to the debug level. During start-up it only lists its routes, or repeats
   * an error that the command line reports anyway.
   */
  started: boolean = false;

  constructor(private readonly destination: Logger) {}

  log(message: unknown, ...rest: unknown[]): void {
    this.write(this.started ? 'info' : 'debug', message, rest);
  }

  warn(message: unknown, ...rest: unknown[]): void {
    this.write('warn', message, rest);
  }

  error(message: unknown, ...rest: unknown[]): void {
    this.write(this.started ? 'error' : 'debug', message, rest);
  }

  debug(message: unknown, ...rest: unknown[]): void {
    this.write('debug', message, rest);
  }

  private write(level: 'debug' | 'info' | 'warn' | 'error', message: unknown, rest: unknown[]): void {
    this.destination[level]({ context: rest.at(-1) }, '%s', String(message));
  }
}
