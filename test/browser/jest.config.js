import base from '../jest.config.js';

export default {
  ...base,
  rootDir: '../..',
  testMatch: ['<rootDir>/test/browser/*.spec.ts'],
  testTimeout: 300_000,
};
