import { Inject, Injectable } from '@nestjs/common';
import { PeriodicJob } from '../queues/periodic-job.js';
import { Database } from './database.js';

/** The injection token of the SQL statements to run. `src/hooks.ts` provides it. */
export const HOUSEKEEPING_STATEMENTS = Symbol('housekeeping statements');

/** Deletes expired rows. Nothing depends on it for correctness, and every instance may run it. */
@Injectable()
export class Housekeeping extends PeriodicJob {
  protected readonly intervalMs = 5 * 60_000;
  protected readonly warning = 'Expired rows were not deleted';

  constructor(
    private readonly database: Database,
    @Inject(HOUSEKEEPING_STATEMENTS) private readonly statements: string[],
  ) {
    super();
  }

  async run(): Promise<void> {
    for (const statement of this.statements) await this.database.manager.query(statement);
  }
}
