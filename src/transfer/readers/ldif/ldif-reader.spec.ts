import { type Findings, findingsOf } from '../../../../test/support/findings.js';
import { UPLOAD_LIMITS } from '../../import-limits.js';
import { ColumnChoices } from '../column-choices.js';
import { readLdif } from './ldif-reader.js';

const NOW = Date.UTC(2025, 0, 1);
const read = (...entries: string[]): Promise<Findings> =>
  findingsOf((file) => readLdif(file, UPLOAD_LIMITS, new ColumnChoices(), NOW), entries.join('\n\n'));
const base64 = (text: string): string => Buffer.from(text).toString('base64');
const account = (name: string, ...more: string[]): string =>
  [`dn: uid=${name},dc=x`, 'objectClass: posixAccount', `uid: ${name}`, 'uidNumber: 1001', ...more].join(
    '\n',
  );
const group = (name: string, ...more: string[]): string =>
  [`dn: cn=${name},dc=x`, 'objectClass: groupOfNames', `cn: ${name}`, ...more].join('\n');

describe('readLdif', () => {
  it('reads folded lines, base64, comments and names in any case', async () => {
    const { users, problems, notes } = await read(
      'version: 1\n# a comment\n that is folded',
      account(
        'ada',
        'CN;lang-fr: Adèle',
        `CN:: ${base64('Adå King').replace(/.{5}/, '$&  \n ')}`,
        '# inside',
        'LOGINshell:/bin/\n zsh',
        'jpegPhoto:: /9j/',
      ),
      '# search result\nsearch: 2\nresult: 0 Success\n\n# numEntries: 1',
    );
    expect(problems).toEqual([]);
    expect(users).toMatchObject([
      { line: 5, posixUsername: 'ada', displayName: 'Adå King', shell: '/bin/zsh' },
    ]);
    expect(notes).toEqual([
      expect.stringMatching(/^Attributes not used.*: cn;lang-fr \(1\), jpegphoto \(1\)\.$/),
    ]);
  });

  it('keeps entries apart when the line between them holds spaces or is missing', async () => {
    const { users } = await read(`${account('ada')}\n  \n${account('bob')}\n${account('cy')}`);
    expect(users.map(({ userName, uid }) => [userName, uid])).toEqual([
      ['ada', 1001],
      ['bob', 1001],
      ['cy', 1001],
    ]);
  });

  it.each(['', '  '])('keeps the space before a fold, but not %j after every line', async (padding) => {
    const { users } = await read(account('ada', 'cn: Ada \n Ki\n ng').replace(/$/gm, padding));
    expect(users).toMatchObject([{ displayName: 'Ada King' }]);
  });

  it('stops flattening a nesting that would take too long', async () => {
    const chain = Array.from({ length: 750 }, (_, at) => group(`g${at}`, `member: cn=g${at + 1},dc=x`));
    await expect(read(...chain)).rejects.toThrow('more than 250,000 memberships');
  });

  it('takes the uid in the name, not an alias', async () => {
    expect((await read('dn: uid=Ada,dc=x\nuid: alias\nuid: ada\nuidNumber: 1001')).users).toMatchObject([
      { userName: 'ada' },
    ]);
  });

  it('flattens nested groups, survives a cycle and matches names however they are spelled', async () => {
    const { groups } = await read(
      group('all', 'member: CN=Dev, DC=X', 'memberUid: bob'),
      group('dev', 'member: cn=all,dc=x', "uniqueMember: cn=King\\2C Ad\\C3\\A5, dc=x#'01'B"),
      group('none', 'member:'),
      `dn:: ${base64('CN=King\\, Adå,DC=x')}\nobjectClass: user\nsAMAccountName: ada`,
    );
    expect(groups.map(({ members }) => members)).toEqual([['bob', 18], [18, 'bob'], []]);
  });

  it('counts each kind of thing that it leaves out or flattens', async () => {
    const rule = (name: string): string =>
      `dn: cn=${name},dc=x\nobjectClass: top\nobjectClass: sudoRole\ncn: ${name}`;
    const { notes } = await read(
      account('ada', 'description: Postdoc', 'mail: a@x', 'mail: b@x', 'userPassword: {SSHA}hash'),
      account('bob', 'description: scim.userName=Bob'),
      group('all', 'description: Everyone', 'member: cn=dev,dc=x'),
      group('dev', 'memberUid: ada'),
      rule('one'),
      rule('two'),
      'dn: uid=bind,dc=x\nobjectClass: account\nobjectClass: simpleSecurityObject\nuid: bind\ncn: Bind',
    );
    expect(notes).toEqual([
      expect.stringMatching(/contain other groups \(1\): all\.$/),
      expect.stringMatching(/By object class: sudoRole \(2\), account \(1\)\.$/),
      expect.stringMatching(/first email address.*\(1\): line 1\.$/),
      expect.stringMatching(/^Attributes not used.*: description \(2\), userpassword \(1\)\.$/),
    ]);
  });

  it.each(['nsPerson', 'eduPerson', 'labUser', 'acmeStaff\nmail: a@x', 'account\ncn: Ada'])(
    'takes an entry of the class %j for a user',
    async (lines) => {
      expect((await read(`dn: uid=ada,dc=x\nuid: ada\nobjectClass: ${lines}`)).users).toMatchObject([
        { userName: 'ada' },
      ]);
    },
  );

  it('reads Active Directory', async () => {
    const { users, groups } = await read(
      'dn: CN=Ada,DC=x\nchangetype: add\nobjectClass: user\nsAMAccountName: ada\nhomeDirectory: \\\\files\\ada\nuserAccountControl: 512',
      'dn: CN=PC1,DC=x\nobjectClass: user\nobjectClass: computer\nsAMAccountName: PC1$',
      'dn: CN=krbtgt,DC=x\nobjectClass: user\nsAMAccountName: krbtgt\nisCriticalSystemObject: TRUE',
      'dn: CN=Lab Staff,DC=x\nobjectClass: group\ncn: Lab Staff\nmember;range=0-*: CN=Ada,DC=x',
    );
    expect(users).toMatchObject([
      { userName: 'ada', home: undefined, active: true, skip: undefined },
      { skip: 'machine account' },
      { skip: 'built-in account' },
    ]);
    expect(groups).toMatchObject([{ displayName: 'Lab Staff', members: [1] }]);
  });

  it("reads FreeIPA's keys, and passes over its internal trees", async () => {
    const blob = Buffer.concat([
      Buffer.from('\0\0\0\x0bssh-ed25519\0\0\0\x20'),
      Buffer.alloc(32, 0xfe),
    ]).toString('base64');
    const { users, groups } = await read(
      account('ada', `ipaSshPubKey:: ${blob}`, `ipaSshPubKey:: ${base64('ssh-rsa AAAA laptop')}`),
      account('ada').replace('dc=x', 'cn=users,cn=compat,dc=x'),
      group('helpdesk').replace('dc=x', 'cn=roles,cn=accounts,dc=x'),
    );
    expect(users.map(({ sshKeys }) => sshKeys?.map(({ text }) => text))).toEqual([
      [`ssh-ed25519 ${blob}`, 'ssh-rsa AAAA laptop'],
    ]);
    expect(groups).toEqual([]);
  });

  it.each([
    ['nsAccountLock: TRUE', false],
    ['nsAccountLock: false', true],
    ['pwdAccountLockedTime: 000001010000Z', false],
    ['userAccountControl: 66050', false],
    ['userAccountControl: 66048', true],
    ['accountExpires: 132000000000000000', false],
    ['accountExpires: 9223372036854775807', true],
    ['accountExpires: 0', true],
    ['shadowExpire: 1', false],
    ['shadowExpire: 99999', true],
    ['shadowExpire: -1', true],
    ['krbPrincipalExpiration: 20240101000000Z', false],
    ['krbPrincipalExpiration: 20260101000000Z', true],
    ['sambaAcctFlags: [DU         ]', false],
    ['userPassword: {CRYPT}!$6$hash', false],
    ['userPassword: {CRYPT}!', undefined],
    ['userPassword: {SSHA}hash', undefined],
  ])('takes %s to mean active: %s', async (mark, active) => {
    const found = await read(account('ada', mark));
    expect(found.users).toMatchObject([{ active }]);
    expect(JSON.stringify(found)).not.toContain('hash');
  });

  it('says which fields the file carries', async () => {
    expect(
      (await read(account('ada', 'mail: a@x'), account('bob', 'objectClass: ldapPublicKey'))).carried,
    ).toEqual(['email', 'sshKeys']);
  });

  it.each([
    ['sshPublicKey:< file:///keys/ada', '5: sshPublicKey has a URL value'],
    ['jpegPhoto:< file:///ada.jpg', '5: jpegPhoto has a URL value'],
    ['cn:: not base64', '5: cn is not valid base64'],
    ['cn:: 6Q==', '5: cn is not UTF-8'],
    ['member;range=0-1499: cn=a', '5: member holds only a range'],
    ['uidNumber: 1002', '5: The entry has more than one uidNumber'],
    ['{SSHA}secret', '5: The line is not "attribute: value"'],
    ['changetype: delete', '1: The record describes a change'],
    ['\ngidNumber: 100', '6: The record has no "dn:" line'],
  ])('faults %j', async (line, problem) => {
    expect((await read(account('ada', line))).problems).toEqual([expect.stringContaining(problem)]);
  });

  it.each(['search: 2\nresult: 4 Size limit exceeded', 'Size limit exceeded (4)'])(
    'refuses a search that ended with %j',
    async (end) => {
      await expect(read(account('ada'), end)).rejects.toThrow(
        /Line 6: .*Size limit exceeded.*entries are missing/,
      );
    },
  );
});
