import { createRequire } from 'node:module';

// By package name, which resolves the same from src/ and from dist/src/.
export const VERSION: string = (
  createRequire(import.meta.url)('rollcall-scim/package.json') as { version: string }
).version;
