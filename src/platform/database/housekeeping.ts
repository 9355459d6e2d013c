import { Inject, Injectable, Logger, type OnModuleDestroy } from '@nestjs/common';
import { Database } from './database.js';

const INTERVAL_MS = 5 * 60_000;

/** The injection token of the SQL statements to run. `src/hooks.ts` provides it. */
export const HOUSEKEEPING_STATEMENTS = Symbol('housekeeping statements');

/** Deletes expired rows. Nothing depends on it for correctness, and every instance may run it. */
@Injectable()
export class Housekeeping implements OnModuleDestroy {
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly database: Database,
    @Inject(HOUSEKEEPING_STATEMENTS) private readonly statements: string[],
  ) {}

  async start(): Promise<void> {
    this.timer = setInterval(() => void this.run(), INTERVAL_MS).unref();
    await this.run();
  }

  async run(): Promise<void> {
    try {
      for (const statement of this.statements) await this.database.manager.query(statement);
    } catch (error) {
      new Logger(Housekeeping.name).warn(`Expired rows were not deleted: ${String(error)}`);
    }
  }

  onModuleDestroy(): void {
    clearInterval(this.timer);
  }
}
