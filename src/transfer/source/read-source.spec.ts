import 'reflect-metadata';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { DomainError } from '../../platform/errors/domain-errors.js';
import { UPLOAD_LIMITS } from '../import-limits.js';
import { readFileSource } from './read-source.js';

const SAMPLES = [
  readFileSync(new URL('../../../test/e2e/fixtures/ldapsearch.ldif', import.meta.url)),
  Buffer.from(
    'userName,displayName,active,uid,groups,sshKeys\nada,"King, Ada",yes,1001,"a;b\nc",\nbob,Bob,,1002.0,,\n',
  ),
];
const PIECES = [
  '\0',
  '"',
  '\n',
  '\r',
  '\n ',
  ':',
  '::',
  ':<',
  ',',
  '\\',
  '%',
  '\\ff',
  '\uFEFF',
  '\x1b',
  '9'.repeat(30),
  'ipaSshPubKey:: AA==',
];

const damage = fc.record({
  at: fc.nat(),
  removed: fc.nat(12),
  added: fc.oneof(
    fc.constantFrom(...PIECES).map((piece) => Buffer.from(piece)),
    fc.uint8Array({ maxLength: 3 }),
  ),
});

it('reads a damaged file to clean values, or refuses it in its own words', async () => {
  const outcomes = { read: 0, refused: 0 };
  const property = fc.asyncProperty(
    fc.constantFrom(...SAMPLES),
    fc.array(damage, { maxLength: 5 }),
    async (sample, damages) => {
      const bytes = damages.reduce<Buffer>((file, { at, removed, added }) => {
        const start = at % (file.length + 1);
        return Buffer.concat([file.subarray(0, start), added, file.subarray(start + removed)]);
      }, sample);
      const options = { limits: UPLOAD_LIMITS, listed: { changesPerAction: 9, problems: 9 } };
      const source = await readFileSource(bytes, undefined, options).catch((error: unknown) => {
        if (!(error instanceof DomainError)) throw error;
      });
      outcomes[source ? 'read' : 'refused']++;
      for (const { values, keys = [] } of source?.users ?? []) {
        expect([...Object.values(values), ...keys].join()).not.toMatch(/\p{Cc}/u);
      }
    },
  );
  await fc.assert(property, { seed: 2849, numRuns: 400 });
  expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(40);
});
