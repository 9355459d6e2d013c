import { type Findings, findingsOf } from '../../../test/support/findings.js';
import { readCsv } from './csv-reader.js';

const read = (text: string): Promise<Findings> => findingsOf(readCsv, text);

const CLEAN =
  'userName,givenName,familyName,active,uid,groups\nada,Ada,King,true,1001,dev|ops\nbob,,Roy,false,1002,\n';
const PEOPLE = [
  { userName: 'ada', givenName: 'Ada', familyName: 'King', active: true, uid: 1001, groups: ['dev', 'ops'] },
  { userName: 'bob', givenName: null, familyName: 'Roy', active: false, uid: 1002, groups: [] },
];

describe('readCsv', () => {
  it.each<[string, string]>([
    ['a clean file', CLEAN],
    ['semicolons', CLEAN.replaceAll(',', ';')],
    ['tabs', CLEAN.replaceAll(',', '\t')],
    ['a sep= line', `sep=~\n${CLEAN.replaceAll(',', '~')}`],
    ['a title', `"Staff, by email",,\nEmail\n\n${CLEAN}`],
    ['empty rows and comments', CLEAN.replaceAll('\n', '\n,,,\n\n# checked\n')],
    ['padded cells', CLEAN.replaceAll(',', ' \u00a0, ')],
    ['padding around quotes', CLEAN.replace('Ada', ' "Ada" ')],
    ['empty columns', CLEAN.replace(/^(?=.)/gm, ',').replaceAll('\n', ',,\n')],
    ['the header twice', CLEAN.replace('bob', `${CLEAN.split('\n')[0]}\nbob`)],
    [
      'other headers',
      CLEAN.replace(/.*/, 'Log-in,FIRST NAME,Surname (required),Enabled,uidNumber,Member of'),
    ],
    ["LDAP's headers", CLEAN.replace(/.*/, 'uid,givenName,sn,active,uidNumber,groups')],
    [
      'a column that says who is disabled',
      CLEAN.replace('active', 'Disabled').replace('true', 'no').replace('false', 'Disabled'),
    ],
    ['TRUE and no', CLEAN.replace('true', 'TRUE').replace('false', 'no')],
    ['1 and 0', CLEAN.replace('true', '1').replace('false', '0')],
    ['reformatted ids', CLEAN.replace('1001', '1001.0').replace('1002', '"1,002.00"')],
    ['ids with an exponent', CLEAN.replace('1001', '1.001E+03').replace('1002', '1.002000e+03')],
    ['ids kept as text', CLEAN.replace('1001', '="1001"').replace('1002', "'1002")],
    ['groups by semicolon', CLEAN.replace('|', '; ')],
    ['groups by line break', CLEAN.replace('dev|ops', '"dev\r\nops\r\n"')],
  ])('reads %s', async (_, text) => {
    const { users, problems } = await read(text);
    expect(problems).toEqual([]);
    expect(users).toMatchObject(PEOPLE);
  });

  it('names a user by their email when there is no userName', async () => {
    expect((await read('mail\nada@example.org')).users).toMatchObject([{ userName: 'ada@example.org' }]);
  });

  it('reports the columns that it did not use', async () => {
    const { users, notes } = await read('userName,Name,Display Name,Role,\nada,A,Ada,admin,x\n');
    expect(users).toMatchObject([{ displayName: 'Ada' }]);
    expect(notes).toEqual(['Columns not used: Name, Role, column 5 (no title).']);
  });

  it('takes a missing cell for an absent column, and says so', async () => {
    const { users, notes } = await read('userName,email,groups\nada,\n');
    expect(users).toMatchObject([{ email: null, groups: undefined }]);
    expect(notes).toEqual([expect.stringMatching(/fewer cells.*line 2/)]);
  });

  it('counts lines through cells that span several', async () => {
    const { users } = await read('Title\nuserName,groups\r\nada,"a\r\nb\r\nc"\r\n\r\nbob,a\r\n');
    expect(users.map(({ line }) => line)).toEqual([3, 7]);
  });

  it('keeps quotes inside an unquoted key, and a PuTTY block whole', async () => {
    const block = '---- BEGIN SSH2 PUBLIC KEY ----\nAAAA\n---- END SSH2 PUBLIC KEY ----';
    const { users } = await read(`userName\tsshKeys\nada\tfrom="a,b" key\nbob\t"one\n${block}\ntwo"\n`);
    expect(users.map(({ sshKeys }) => sshKeys?.map(({ text }) => text))).toEqual([
      ['from="a,b" key'],
      ['one', block, 'two'],
    ]);
  });

  it.each([
    ['ada,1.23E+05,,', 'rounded by a spreadsheet'],
    ['ada,500.000,,', 'could mean 500 or 500000'],
    ['ada,1001.5,,', 'uid must be a whole number'],
    ['ada,ada,,', 'call it userName'],
    ['ada,,maybe,', 'active must be true or false'],
    ['ada,,,NULL', 'groups holds NULL'],
    ['ada,,,#N/A', 'spreadsheet error #N/A'],
    ['ada,,,"cn=dev,ou=groups,dc=example"', 'plain group names'],
    ['ada,,,dev,ops', 'has 5 cells and the header 4'],
    ['ada;1001;yes;dev', 'another delimiter'],
    ['#ada,1001,,', 'starts with #'],
    ['Total,2003,,', 'looks like a total'],
    [',1001,,', 'no userName or email'],
  ])('faults the row %s', async (row, cause) => {
    const { problems } = await read(`userName,uid,active,groups\n${row}\n`);
    expect(problems).toEqual([expect.stringMatching(new RegExp(`^2: .*${cause}`))]);
  });

  it.each([
    ['userName,note\nada,x\nbob,"open\ncy,y\n', 'Line 3: a quoted cell is not closed'],
    ['userName,note\nada,"open\nbob,"closed"\n', 'Line 2: a quoted cell is not closed'],
    ['userName,email,Mail\n', '"email" and "Mail" both mean email'],
    ['givenName,sn\nAda,King\n', 'No header'],
  ])('refuses the whole of %j', async (text, cause) => {
    await expect(read(text)).rejects.toThrow(cause);
  });
});
