import { readPastedRows, withOwnEnd } from './pasted-rows.js';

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

it.each([
  ['Smith, John', { cells: ['Smith', 'John'] }],
  ['ada, 2031-06-30', { cells: ['ada'], lastDay: '2031-06-30' }],
  [
    'ada\t30.06.2031\tTutor, part time',
    { cells: ['ada'], lastDay: '30.06.2031', reason: 'Tutor, part time' },
  ],
  ['Ada\t2031-06-30\tada@example.org', { cells: ['Ada', 'ada@example.org'], lastDay: '2031-06-30' }],
  ['2031-06-30\tJohn\tSmith', { cells: ['John', 'Smith'], lastDay: '2031-06-30' }],
])('finds the last day and the reason in %j', (text, row) => {
  expect(readPastedRows(text).map(withOwnEnd)).toEqual([{ text, ...row }]);
});
