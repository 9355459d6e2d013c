import { foldCase } from './fold-case.js';
import { checkName, checkOptionalText, checkText, isStorable } from './text-rules.js';

// Marks of two classes in the wrong order: the worst case for normalisation.
const PILED = `a${'\u0301'.repeat(400_000)}${'\u0316'.repeat(400_000)}`;

test.each([
  ['a decomposed letter', 'Jose\u0301', 'José'],
  ['markup and quotes', `<b>"O'Neil"</b> \\ %`, `<b>"O'Neil"</b> \\ %`],
  ['a joined emoji', '👩\u200d🔬', '👩\u200d🔬'],
  ['256 characters outside the basic plane', '𝒜'.repeat(256), '𝒜'.repeat(256)],
  ['256 letters that arrive as 512 code points', 'e\u0301'.repeat(256), 'é'.repeat(256)],
])('text may be %s', (_, given, stored) => {
  expect(checkText('field', given)).toBe(stored);
});

test.each([
  ...['\0', '\t', '\n', '\r', '\x1b', '\x7f', '\x85', '\u2028', '\u2029'].map((character) => [
    JSON.stringify(escape(character)),
    `a${character}b`,
    'control characters',
  ]),
  ['a lone surrogate', 'a\ud800', 'valid Unicode'],
  ['nothing', '', 'empty'],
  ['only spaces', ' \u00a0', 'empty'],
  ['257 characters', 'a'.repeat(257), 'at most 256'],
  ['piled marks', PILED, 'combining marks'],
  ['marks that pile up when normalised', `x${'\u0344'.repeat(20)}`, 'combining marks'],
])('text may not hold %s', (_, given, reason) => {
  expect(() => checkText('field', given)).toThrow(new RegExp(`^field .*${reason}`));
});

test('null and the empty string clear optional text', () => {
  expect([null, '', 'x'].map((value) => checkOptionalText('field', value))).toEqual([null, null, 'x']);
});

test.each([' ada', 'ada ', 'ada\u00a0'])('the name %j would pass for another', (name) => {
  expect(() => checkName('field', name)).toThrow('must not begin or end with a space');
});

test('piled marks are neither normalised nor sent to the database', () => {
  expect(foldCase(PILED) === PILED).toBe(true);
  expect([PILED, 'a\0', '\ud800', 'é'].map(isStorable)).toEqual([false, false, false, true]);
});
