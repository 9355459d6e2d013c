import type { MigrationInterface, QueryRunner } from 'typeorm';

/** A migration that is SQL alone. Its class's name ends with the time that sets its place. */
export abstract class SqlMigration implements MigrationInterface {
  protected abstract readonly scripts: string[];

  async up(runner: QueryRunner): Promise<void> {
    for (const script of this.scripts) await runner.query(script);
  }

  down(): Promise<void> {
    return Promise.reject(new Error('A migration cannot be undone; restore a backup instead.'));
  }
}
