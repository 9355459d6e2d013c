import type { EntityManager, EntitySubscriberInterface, QueryRunner } from 'typeorm';

export interface CommitListener {
  /** Runs last in the transaction. If it throws, the transaction is rolled back. */
  beforeCommit(): Promise<void>;
  afterCommit(): void;
}

const listeners = new WeakMap<QueryRunner, CommitListener[]>();

/** TypeORM announces the end of a savepoint just as it does the end of a transaction. */
function isInSavepoint(runner: QueryRunner): boolean {
  return (runner as { transactionDepth?: number }).transactionDepth! > 1;
}

const subscriber: EntitySubscriberInterface = {
  async beforeTransactionCommit({ queryRunner }) {
    if (isInSavepoint(queryRunner)) return;
    for (const listener of listeners.get(queryRunner) ?? []) await listener.beforeCommit();
  },
  afterTransactionCommit({ queryRunner }) {
    if (queryRunner.isTransactionActive) return;
    for (const listener of listeners.get(queryRunner)?.splice(0) ?? []) listener.afterCommit();
  },
  beforeTransactionRollback({ queryRunner }) {
    if (!isInSavepoint(queryRunner)) listeners.delete(queryRunner);
  },
};

/** Listens for the commit of the manager's transaction, which somebody else may have opened. */
export function onCommit(manager: EntityManager, listener: CommitListener): void {
  const runner = manager.queryRunner;
  if (!runner?.isTransactionActive) throw new Error('A change needs a transaction.');
  const { subscribers } = manager.dataSource;
  if (!subscribers.includes(subscriber)) subscribers.push(subscriber);
  listeners.set(runner, [...(listeners.get(runner) ?? []), listener]);
}
