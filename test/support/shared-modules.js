// Jest would load the server and its libraries again for each test file, into a sandbox where they also run slowly.
// Instead, importing them gives the one real copy that the worker has loaded, and for src/ that is the build.
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, jest } from '@jest/globals';

const BUILD = new URL('../../dist/src/', import.meta.url);
const LIBRARIES = ['@nestjs/common', '@nestjs/core', 'fast-check', 'pg', 'typeorm'];

const share = (name, real) => jest.unstable_mockModule(name, () => globalThis.importInWorker(real));

for (const name of LIBRARIES) share(name, name);
// A unit test gets the source beside it, inside the sandbox, where fake timers reach it.
const isUnitTest = expect
  .getState()
  .testPath.startsWith(fileURLToPath(new URL('../../src/', import.meta.url)));
for (const file of isUnitTest ? [] : readdirSync(BUILD, { recursive: true })) {
  if (file.endsWith('.js')) share(`../../src/${file}`, new URL(file, BUILD).href);
}
