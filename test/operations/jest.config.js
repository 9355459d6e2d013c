import base from '../jest.config.js';
import { DATABASE_DEPENDENT, pathsOf } from '../suites.js';

/** The checks that need more than Node, and some end-to-end tests again, on PostgreSQL 15 behind PgBouncer. */
export default {
  ...base,
  rootDir: '../..',
  testMatch: ['<rootDir>/test/operations/*.spec.ts', ...pathsOf(DATABASE_DEPENDENT)],
  testSequencer: '<rootDir>/test/operations/sequencer.js',
  globalSetup: '<rootDir>/test/operations/pooled-postgres.js',
};
