import { setImmediate } from 'node:timers/promises';
import type { EntityManager } from 'typeorm';

/** Lets PostgreSQL run one statement while the next is put together. Nothing else may use the connection until `end`. */
export class StatementQueue {
  private running: Promise<unknown> = Promise.resolve();

  constructor(private readonly manager: EntityManager) {}

  /** Returns once the statement is on its way. If it fails, the next call does. */
  async send<Row>(sql: string, values: unknown[], done?: (rows: Row[]) => void): Promise<void> {
    await this.running;
    this.running = this.manager.query<Row[]>(sql, values).then(done);
    this.running.catch(() => undefined);
    await setImmediate();
  }

  async end(): Promise<void> {
    await this.running;
  }
}
