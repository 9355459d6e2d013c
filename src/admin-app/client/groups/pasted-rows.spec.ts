import { readPastedRows } from './pasted-rows.js';

it.each([
  ['ada\r\n\r\n  Zoë Brontë ', [['ada'], ['Zoë Brontë']]],
  ['John\tSmith', [['John', 'Smith']]],
  ['smith, john', [['smith', 'john']]],
  ['"Doe, Jane";;jane@example.org,', [['Doe, Jane', 'jane@example.org']]],
  ['work@example.org\thome@example.org', [['work@example.org', 'home@example.org']]],
  ['a@example.org b@example.org', [['a@example.org'], ['b@example.org']]],
  [
    '"Lovelace, Ada" <ada@example.org>, B, Bob <bob@example.org>; cy@example.org',
    [['ada@example.org'], ['bob@example.org'], ['cy@example.org']],
  ],
  [' \n,;', []],
])('reads %j', (text, rows) => {
  expect(readPastedRows(text).map(({ cells }) => cells)).toEqual(rows);
});
