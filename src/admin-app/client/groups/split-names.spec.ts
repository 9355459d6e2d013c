import { splitNames } from './split-names.js';

it.each([
  ['ada\r\n\r\n  Zoë Brontë \nada', ['ada', 'Zoë Brontë']],
  ['ada, bob;cy\tdee,', ['ada', 'bob', 'cy', 'dee']],
  ['a@example.org b@example.org', ['a@example.org', 'b@example.org']],
  [
    '"Lovelace, Ada" <ada@example.org>, Bob B <bob@example.org>; cy',
    ['ada@example.org', 'bob@example.org', 'cy'],
  ],
  ['Smith, John\nada, "Doe, Jane"', ['Smith, John', 'ada', 'Doe, Jane']],
  ['Ada Lovelace, Charles Babbage', ['Ada Lovelace', 'Charles Babbage']],
  [' \n,;', []],
])('splits %j', (text, names) => {
  expect(splitNames(text)).toEqual(names);
});
