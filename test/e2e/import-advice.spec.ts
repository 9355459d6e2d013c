import { useServer } from '../support/server.js';
import { sample, transferOrganization } from '../support/transfer.js';

const context = useServer();

type Parameter = [name: string, value: string];

/** Each option that a text advises, as a query parameter. */
function optionsIn(text: string): Parameter[] {
  return [...text.matchAll(/(use|leave out) --([a-z-]+)(?: "([^"]*)"| (same|new|restore|\d+)\b)?/g)].map(
    ([, verb, flag, quoted, word]) => [
      flag!.replace(/-(.)/g, (_, letter) => letter.toUpperCase()),
      quoted ?? word ?? (flag === 'encoding' ? 'gbk' : String(verb === 'use')),
    ],
  );
}

const wordsOf = ({ message, problems = [], notes = [] }: any): string =>
  [message, ...problems.map((problem: any) => problem.message), ...notes].join('\n');

const ADA = 'userName,email,externalId,uid,objectGUID,expires\nada,ada@x,E1,2001,id-1,2020-01-01';
const ADD_ONLY = { addOnly: 'true' };

interface Case {
  file: string | Buffer;
  /** The values of the advised options, in order. */
  advice: string[];
  stored?: string | Buffer;
  query?: Record<string, string>;
}

it.each<[string, Case]>([
  ['a date column', { file: sample('last-day.csv'), advice: ['lastDay', 'disabledSince', 'ignore'] }],
  ['a yes or no column', { file: 'login,Frozen\nada,no', advice: ['=active', '=disabled', 'ignore'] }],
  [
    'a status word',
    { file: 'login,status\nada,On leave', advice: ['leave=active', 'leave=disabled', 'ignore'] },
  ],
  [
    'the start of Unix time',
    { file: 'login,expires\nada,1970-01-01', advice: ['=active', '=disabled', 'ignore'] },
  ],
  ['no date', { file: 'login,expires\nada,soon', advice: ['ignore'] }],
  ['no number', { file: 'login,userAccountControl\nada,x', advice: ['ignore'] }],
  [
    'day or month',
    { file: 'login,expires\nada,01/02/2090', advice: ['expiresDayFirst', 'expiresMonthFirst', 'ignore'] },
  ],
  [
    'a last day or month',
    { file: 'login,lastDay\nada,01/02/2090', advice: ['lastDayDayFirst', 'lastDayMonthFirst', 'ignore'] },
  ],
  ['similar titles', { file: 'User,User #\nada,7', advice: ['User #=ignore'] }],
  ['equal titles', { file: 'login,mail,mail\nada,a@x,b@x', advice: ['column 3=ignore'] }],
  ['logins under uid', { file: 'login,uid\nAda King,ada', advice: ['uid=userName'] }],
  ["PowerShell's lists", { file: sample('powershell-type-as-group.csv'), advice: ['ignore'] }],
  ['an encoding', { file: sample('gbk-names.csv'), advice: ['gbk'] }],

  ['memberOf', { file: sample('memberof-no-note.ldif'), advice: ['memberOf=groups'] }],
  [
    'a system group',
    {
      file: 'dn: uid=a,dc=x\nuid: a\n\ndn: cn=users,dc=x\ncn: users\ngidNumber: 100\nmemberUid: a',
      query: { minId: '1000' },
      advice: ['100'],
    },
  ],
  [
    'a filtered role',
    {
      file: 'dn: uid=a,dc=x\nuid: a\n\ndn: cn=nsDisabledRole,dc=x\nobjectClass: role\nnsRoleDN: cn=t,dc=x\n\ndn: cn=t,dc=x\nobjectClass: role\nnsRoleFilter: (ou=t)',
      advice: ['nsRoleFilter=ignore'],
    },
  ],
  ['a lookalike', { stored: ADA, file: 'userName,email\nking,ada@x', advice: ['same', 'new'] }],
  ['another externalId', { stored: ADA, file: 'email,externalId\nada@x,E2', advice: ['same'] }],
  ['another UID', { stored: ADA, file: 'userName,uid,active\nada,2002,no', advice: ['true'] }],
  [
    'another UID, while only adding',
    { stored: ADA, file: 'userName,uid\nada,2002', query: ADD_ONLY, advice: ['true'] },
  ],
  ['another source id', { stored: ADA, file: 'userName,objectGUID\nada,id-2', advice: ['true'] }],
  [
    'a later end date',
    { stored: ADA, file: 'userName,expires\nada,2090-01-01', query: ADD_ONLY, advice: ['true'] },
  ],
  [
    'a reused name, while only adding',
    {
      stored: sample('name-reused-before.csv'),
      file: sample('name-reused-after.csv'),
      query: ADD_ONLY,
      advice: ['false'],
    },
  ],
])(
  'the advice about %s works, and the page gets it without flags',
  async (_, { file, advice, stored, query = {} }) => {
    const org = await transferOrganization(context.admin);
    if (stored) await org.import(stored);
    const plan = async (more: object) => (await org.upload(file, { ...query, ...more, dryRun: 'true' })).body;
    const words = wordsOf(await plan({}));
    const options = optionsIn(words);
    expect(options.map(([, value]) => value)).toEqual(advice.map((end) => expect.stringMatching(`${end}$`)));

    for (const [name, value] of options) {
      const withoutAddOnly = words.includes('in place of --add-only') && { addOnly: 'false' };
      const followed = await plan({ [name]: value, ...withoutAddOnly });
      expect([value, followed.problems, optionsIn(wordsOf(followed))]).toEqual([value, [], []]);
    }
    const onPage = wordsOf(await plan({ wording: 'page' }));
    expect(onPage).toMatch(/(choose|tick|under|fill in) “/);
    expect(onPage).not.toMatch(/--|undefined/);
  },
);

it.each(['uidNumber', 'uid'])(
  'names the column %s of a bad number, and advises no other meaning',
  async (title) => {
    const org = await transferOrganization(context.admin);
    const { body } = await org.upload(String(sample('wrong-advice.csv')).replace('uidNumber', title));
    expect(body.report.problems).toEqual([{ line: 3, message: `brannoc: ${title} must be a whole number` }]);
  },
);

it('does not take a column of UIDs for logins because of its first cell', async () => {
  const org = await transferOrganization(context.admin);
  const { body } = await org.upload('username,uid\nbrannoc,tbd\nsolvei,21001');
  expect(body.report.problems).toEqual([{ line: 2, message: 'brannoc: uid must be a whole number' }]);
});

describe('a file whose header is not known', () => {
  const namesIn = ({ changes }: any) =>
    changes.filter(({ kind }: any) => kind === 'user').map(({ name }: any) => name);

  it.each([
    [sample('similar-headers.csv'), 1, ['mira']],
    [sample('title-over-unknown-headers.csv'), 2, ['mira', 'odo']],
    ['Who,Called,2026\nmira,Mira Holt,optics', 1, ['mira']],
    ['mira,1001\nodo,1002', 0, ['mira', 'odo']],
  ])('is imported by following the advice (%#)', async (file, headerLine, names) => {
    const org = await transferOrganization(context.admin);
    const { body } = await org.upload(file);
    expect(body.headerLine).toBe(headerLine);
    expect((await org.upload(file, { wording: 'page' })).body.message).toMatch(/^[^-]*under “Header”/);
    expect(namesIn(await org.import(file, optionsIn(body.message).slice(0, 1)))).toEqual(names);
  });

  it.each([
    [sample('no-header.csv'), ['mira', 'odo', 'wenna']],
    ['Who,2026\nmira,1', ['mira']],
  ])('can be read the other way, as the advice says (%#)', async (file, names) => {
    const org = await transferOrganization(context.admin);
    const header = optionsIn((await org.upload(file)).body.message).slice(1);
    const column = optionsIn((await org.upload(file, header)).body.message);
    expect(namesIn(await org.import(file, [...header, ...column]))).toEqual(names);
  });

  it('is not quoted in the advice if its first cell may be a secret', async () => {
    const org = await transferOrganization(context.admin);
    const file = '$6$secret,Called\nmira,Mira Holt';
    const { message } = (await org.upload(file)).body;
    expect(message).not.toContain('secret');
    expect(namesIn(await org.import(file, optionsIn(message).slice(0, 2)))).toEqual(['mira']);
  });

  it('has columns that are told apart by exact title, or by position', async () => {
    const org = await transferOrganization(context.admin);
    const columns = (...choices: string[]) => choices.map((choice) => ['column', choice]);
    await org.import(sample('similar-headers.csv'), columns('Student=userName', 'Student #=externalId'));
    await org.import('Student,Student\n1002,odo', [
      ['headerLine', '1'],
      ...columns('column 2=userName', 'Student=externalId'),
    ]);
    expect((await org.read()).users).toMatchObject([
      { userName: 'mira', externalId: '1001' },
      { userName: 'odo', externalId: '1002' },
    ]);
    const twice = await org.upload('login\nada', columns('login=userName', 'login=email'));
    expect(twice.body.message).toContain('set to both userName and email');
    expect((await org.upload('login\nada', { headerLine: 7 })).body.message).toContain(
      'Line 7 cannot be the header',
    );
  });
});
