import { createRequire } from 'node:module';

// package.json is found by the package's name, which works from both src/ and dist/src/.
export const VERSION: string = (
  createRequire(import.meta.url)('rollcall-scim/package.json') as { version: string }
).version;
