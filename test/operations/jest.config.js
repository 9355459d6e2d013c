import base from '../jest.config.js';

/** The checks that need more than Node, and the end-to-end tests again, on PostgreSQL 15 behind PgBouncer. */
export default {
  ...base,
  rootDir: '../..',
  testMatch: ['<rootDir>/test/operations/*.spec.ts', '<rootDir>/test/e2e/**/*.spec.ts'],
  testPathIgnorePatterns: ['embedded-database'],
  globalSetup: '<rootDir>/test/operations/pooled-postgres.js',
};
