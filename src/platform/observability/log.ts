import type { LoggerService } from '@nestjs/common';
import { type Logger, pino, stdTimeFunctions } from 'pino';
import pretty from 'pino-pretty';
import type { Settings } from '../config/settings.js';

/** Only these parts of an error: a database error also carries its statement's values. */
function describeError(error: unknown): object {
  if (!(error instanceof Error)) return { message: String(error) };
  const { name, message, stack, cause } = error;
  return { name, message, stack, cause: cause === undefined ? undefined : describeError(cause) };
}

/** To standard error: JSON lines, or readable ones on a terminal. */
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
  /** Until the app runs, Nest only lists its routes, or repeats an error that the caller reports in one line. */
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
