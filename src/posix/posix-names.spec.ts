import fc from 'fast-check';
import { PosixNamePicker } from './posix-names.js';
import { checkPosixUsername } from './posix-rules.js';

test.each([
  ['John.Doe+x@example.com', 'john.doe_x'],
  ['José', 'jose'],
  ['Łukasz Straße', 'lukasz_strasse'],
  ["O'Neil, Pat", 'o_neil_pat'],
  ['CORP\\jdoe', 'corp_jdoe'],
  ['1234', '_1234'],
  ['-rf', '_-rf'],
  ['..', 'user'],
  ['李雷', 'lilei'],
  ['Физика', 'fizika'],
  ['2024cs117@example.org', '2024cs117'],
  ['@home', '_home'],
  ['Root@example.org', 'root2'],
  ['x'.repeat(40), 'x'.repeat(32)],
])('the user %s becomes %s', (source, name) => {
  expect(new PosixNamePicker('user', []).pick(source)).toBe(name);
});

test('a group keeps what follows an @', () => {
  expect(new PosixNamePicker('group', []).pick('HPC Users@lab')).toBe('hpc_users_lab');
});

test('a clash in any letter case gets the next free number, within 32 characters', () => {
  const picker = new PosixNamePicker('user', ['Ada', 'ada3', 'x'.repeat(32)]);
  expect(['ada', 'ADA', 'x'.repeat(33)].map((source) => picker.pick(source))).toEqual([
    'ada2',
    'ada4',
    `${'x'.repeat(31)}2`,
  ]);
});

test('any names give valid and distinct usernames', () => {
  const source = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.string({ maxLength: 50 }),
    fc.constantFrom('nobody', `${'1'.repeat(31)}a`),
  );
  fc.assert(
    fc.property(fc.array(source, { maxLength: 20 }), (sources) => {
      const picker = new PosixNamePicker('user', []);
      const names = sources.map((each) => checkPosixUsername('name', picker.pick(each)));
      expect(new Set(names).size).toBe(sources.length);
    }),
    { seed: 1, numRuns: 300 },
  );
});
