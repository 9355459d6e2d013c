import { type Findings, findingsOf } from '../../../../test/support/findings.js';
import { ColumnChoices } from '../column-choices.js';
import { readCsv } from './csv-reader.js';

const read = (text: string, ...column: string[]): Promise<Findings> =>
  findingsOf((file) => readCsv(file, new ColumnChoices({ column })), text);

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
    ['groups by their DNs', CLEAN.replace('dev|ops', '"CN=dev,OU=A,DC=x;CN=ops,OU=B,DC=x"')],
    ['DNs with spaces between them', CLEAN.replace('dev|ops', '"CN=dev,DC=x CN=ops,DC=x"')],
    [
      "GAM's headers",
      CLEAN.replace('givenName,familyName', 'name.givenName,name.familyName').replace(
        'uid',
        'posixAccounts.0.uid',
      ),
    ],
    ["Okta's headers", CLEAN.replace('userName,givenName', 'profile.login,user.firstName')],
    [
      "Entra's headers in German",
      CLEAN.replace(
        'userName,givenName',
        'Benutzername [userPrincipalName] Erforderlich,Vorname [givenName]',
      ),
    ],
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

  it('takes the meanings that it is given before its own', async () => {
    const { users, notes } = await read(
      'Kennung,login,Kurs,Labor,uid\nada,x,dev,ops,7',
      'kennung=userName',
      'Kurs=groups',
      'Labor=groups',
      'uid=ignore',
    );
    expect(users).toMatchObject([{ userName: 'ada', groups: ['dev', 'ops'], uid: undefined }]);
    expect(notes).toEqual(['Columns not used: login.']);
    await expect(read('login\nada', 'Kurs=groups')).rejects.toThrow('no column "Kurs"');
  });

  it('reads a file without a header by the numbers of its columns', async () => {
    const { users } = await read('"ada",true\n"bob",false', 'column 1=userName', 'column 2=active');
    expect(users).toMatchObject([{ userName: 'ada', line: 1, active: true }, { active: false }]);
  });

  it('asks about two columns that mean the same and differ', async () => {
    expect((await read('login,email,Mail\na,a@x,a@x\nb,,b@x\nc,c@x,d@x')).problems).toEqual([
      expect.stringMatching(/^4: .*"Mail" and "email" both mean email.*Mail=ignore/),
    ]);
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

  it.each(['', ',,', '"",""'])(
    'counts lines through 300,000 rows of %j, and through such lines in a cell',
    async (empty) => {
      const { users, problems } = await read(
        `userName,groups\nada,"a\n\n \nb"\n${`${empty}\n`.repeat(300_000)}bob,a`,
      );
      expect([problems, users]).toMatchObject([[], [{ line: 2, groups: ['a', 'b'] }, { line: 300_006 }]]);
    },
  );

  it.each([
    ['a row of commas', `ada${','.repeat(2 ** 21)}`, 'Line 2: the row is longer than 1 MiB'],
    ['comments', '#,\n'.repeat(25_001), 'more than 25,000 comments'],
  ])('refuses %s beyond its limit', async (_, rows, cause) => {
    await expect(read(`userName,groups\n${rows}`)).rejects.toThrow(cause);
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
    ['ada,ada,,', 'uid=userName'],
    ['ada,,maybe,', 'must be true or false'],
    ['ada,,,NULL', 'groups holds NULL'],
    ['ada,,,#N/A', 'spreadsheet error #N/A'],
    [`ada,,,"['dev']"`, 'plain group names'],
    ['ada,,,"cn=dev,ou=a,dc=x;cn=Dev,ou=b,dc=x"', 'the name of another'],
    ['ada,,,System.Object[]', 'PowerShell'],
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
    ['givenName,sn\nAda,King\n', 'No header'],
  ])('refuses the whole of %j', async (text, cause) => {
    await expect(read(text)).rejects.toThrow(cause);
  });
});
