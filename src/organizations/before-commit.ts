import type { EntityManager, EntitySubscriberInterface, QueryRunner } from 'typeorm';

type Check = () => Promise<void>;

const waiting = new WeakMap<QueryRunner, Check[]>();

/** TypeORM announces the end of a savepoint as it does that of a transaction. */
function takeIfOutermost(runner: QueryRunner): Check[] {
  if ((runner as { transactionDepth?: number }).transactionDepth! > 1) return [];
  return waiting.get(runner)?.splice(0) ?? [];
}

const subscriber: EntitySubscriberInterface = {
  async beforeTransactionCommit({ queryRunner }) {
    for (const check of takeIfOutermost(queryRunner)) await check();
  },
  beforeTransactionRollback({ queryRunner }) {
    takeIfOutermost(queryRunner);
  },
};

/** Runs `check` last in the manager's transaction, whoever opened it. If it throws, the commit fails. */
export function beforeCommit(manager: EntityManager, check: Check): void {
  const runner = manager.queryRunner;
  if (!runner?.isTransactionActive) throw new Error('A change needs a transaction.');
  const { subscribers } = manager.dataSource;
  if (!subscribers.includes(subscriber)) subscribers.push(subscriber);
  waiting.set(runner, [...(waiting.get(runner) ?? []), check]);
}
