import { Injectable, Logger, type OnModuleDestroy } from '@nestjs/common';
import { Database } from './database.js';

const INTERVAL_MS = 5 * 60_000;

/** Deletes expired rows. Nothing depends on it for correctness, and every instance may run it. */
@Injectable()
export class Housekeeping implements OnModuleDestroy {
  private readonly statements: string[] = [];
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly database: Database) {}

  add(statement: string): void {
    this.statements.push(statement);
  }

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
