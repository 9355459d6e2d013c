import { findingsOf } from '../../../test/support/findings.js';
import { UPLOAD_LIMITS } from '../import-limits.js';
import { type ChoiceOptions, ColumnChoices } from './column-choices.js';
import { readCsv } from './csv/csv-reader.js';
import { readLdif } from './ldif/ldif-reader.js';
import { readShadow } from './unix/shadow-reader.js';
import { TextFile } from './text-file.js';

const NOW = Date.UTC(2025, 0, 1, 12);
const csv = (text: string, choices?: ChoiceOptions) =>
  findingsOf((file) => readCsv(file, new ColumnChoices(choices), NOW), text);
const ldif = (text: string, choices?: ChoiceOptions) =>
  findingsOf((file) => readLdif(file, UPLOAD_LIMITS, new ColumnChoices(choices), NOW), text);
const entry = (...lines: string[]) => ['dn: uid=ada,dc=x', 'uid: ada', ...lines].join('\n');

describe('a CSV column', () => {
  it.each([
    ['account_locked', 'false', 'true'],
    ['New Status [UPLOAD ONLY]', 'Active', 'Archived'],
    ['Status [READ ONLY]', 'Active', 'Suspended'],
    ['status', 'PASSWORD_EXPIRED', 'LOCKED_OUT'],
    ['user.status', 'RECOVERY', 'STAGED'],
    ['state', 'ACTIVATED', 'SUSPENDED'],
    ['Sign-in status', 'Allowed', 'Blocked'],
    ['Soft deletion time stamp', '', '2024-05-23 19:59:03Z'],
    ['LockedOut', 'False', 'True'],
    ['userAccountControl', '66048', '66050'],
    ['accountExpires', '9223372036854775807', '132000000000000000'],
    ['AccountExpirationDate', '', '1/2/2020 12:00:00 AM'],
    ['shadowExpire', '-1', '1'],
    ['Account disabled', 'False', 'True'],
  ])('%s lets in with %j and keeps out with %j', async (title, allowed, out) => {
    const { users, problems } = await csv(`login,${title}\nada,${allowed}\nbob,${out}`);
    expect([problems, users.map(({ active }) => active !== false)]).toEqual([[], [true, false]]);
  });

  it('enables nobody by saying that they are not deleted or locked out', async () => {
    expect((await csv('login,Deleted,LockedOut,archived\nada,no,False,0')).users).toMatchObject([
      { active: undefined },
    ]);
  });

  it.each([
    'state,activated\nada,ACTIVATED,false',
    'LockedOut,lockoutTime\nada,False,133000000000000000',
    'accountExpires,AccountExpirationDate\nada,135456192000000000,1/2/2030',
  ])('gives way to the one that it is a detail of: %j', async (text) => {
    const { users, problems } = await csv(`login,${text}`);
    expect([problems, users[0]!.active === false]).toEqual([[], false]);
  });

  it.each([
    ['accountExpires,AccountExpirationDate\nada,0,2020-01-01', ['accountExpires=ignore']],
    ['State,activated\nada,Ohio,false', []],
  ])('is no detail of one that is not read as a state: %j', async (text, column) => {
    expect(await csv(`login,${text}`, { column })).toMatchObject({
      users: [{ active: false }],
      problems: [],
    });
  });

  it('keeps a user out whatever the others say', async () => {
    const { users } = await csv('login,enabled,status,archived\na,true,Suspended,false\nb,true,Active,true');
    expect(users).toMatchObject([{ active: false }, { active: false }]);
  });

  it.each([
    ['2030-03-31', '2030-03-31T00:00:00.000Z'],
    ['2030-03-31T23:59:59.5+02:00', '2030-03-31T21:59:59.500Z'],
    ['3/31/2030 5:00:00 PM', '2030-03-31T17:00:00.000Z'],
    ['31/3/2030', '2030-03-31T00:00:00.000Z'],
    ['01.02.2030', '2030-02-01T00:00:00.000Z'],
    ['31-Mar-2030', '2030-03-31T00:00:00.000Z'],
    ['March 31 2030', '2030-03-31T00:00:00.000Z'],
    ['1901145600', '2030-03-31T00:00:00.000Z'],
    ['never', undefined],
  ])('ends a user on %s, which enables nobody', async (text, end) => {
    const [user] = (await csv(`login,expires\nada,${text}`)).users;
    expect([user!.expires, user!.active]).toEqual([end ? new Date(end) : null, undefined]);
  });

  it.each([
    '0001-01-01T00:00:00',
    '1/1/0001 12:00:00 AM',
    '1/1/1601',
    '12/31/1600 7:00:00 PM',
    '1753-01-01',
    '30.12.1899',
    '1900-01-01',
    '1/0/1900',
    '00.01.1900',
    '1904-01-01',
    '0000-00-00 00:00:00',
    '9999-12-31',
    '12/31/9999 11:59:59 PM',
    '99991231235959Z',
  ])('takes the placeholder %s for no date', async (text) => {
    for (const title of ['expires', 'lastDay', 'accountExpires', 'deletedAt']) {
      const { users, problems } = await csv(`login,status,${title}\nada,Active,${text}`);
      expect([title, problems, users[0]!.active, users[0]!.expires ?? null]).toEqual([title, [], true, null]);
    }
  });

  it.each(['1970-01-01', '12/31/1969 7:00:00 PM', 'Jan 02 1970'])(
    'asks whether %s means never or disabled',
    async (text) => {
      const read = (...status: string[]) => csv(`login,status,expires\nada,Active,${text}`, { status });
      expect((await read()).problems).toEqual([expect.stringContaining(`--status "${text}=active"`)]);
      expect((await read(`${text}=active`)).users).toMatchObject([{ active: true, expires: null }]);
      expect((await read(`${text}=disabled`)).users).toMatchObject([{ active: false }]);
    },
  );

  it('keeps a user locked until the year 9999', async () => {
    expect((await csv('login,accountUnlockTime\nada,9999-12-31')).users).toMatchObject([{ active: false }]);
  });

  it.each([
    ['2031-06-30', 'UTC', '2031-07-01T00:00Z'],
    ['6/30/2031 12:00:00 AM', 'Asia/Kolkata', '2031-06-30T18:30Z'],
    ['2031-06-30T00:00:00Z', 'America/Chicago', '2031-07-01T05:00Z'],
    ['2031-06-30 17:00', 'Europe/Berlin', '2031-06-30T15:00Z'],
    ['2031-06-30T17:00Z', 'Europe/Berlin', '2031-06-30T17:00Z'],
    // The clocks change during the first of these days, and skip the midnight that ends the second.
    ['2031-03-30', 'Europe/Berlin', '2031-03-30T22:00Z'],
    ['2025-09-06', 'America/Santiago', '2025-09-07T04:00Z'],
  ])('ends the lastDay %s in %s at %s', async (text, timeZone, end) => {
    expect((await csv(`login,Last day\nada,${text}`, { timeZone })).users).toMatchObject([
      { expires: new Date(end) },
    ]);
  });

  it('takes the order of day and month from other rows, or from the person', async () => {
    const first = { expires: new Date('2030-02-01') };
    expect((await csv('login,expires\na,01/02/2030\nb,31/01/2030')).users[0]).toMatchObject(first);
    expect((await csv('login,end\na,01/02/2030', { column: ['end=expiresDayFirst'] })).users).toMatchObject([
      first,
    ]);
  });

  it.each([
    ['is_frozen', 'no', '--column "is_frozen=ignore"'],
    ['Termination Date', '2020-01-01', '"Termination Date" is not used'],
    ['Konto gesperrt', 'ja', '"Konto gesperrt" is not used'],
    ['Anmeldung (Ja/Nein) [accountEnabled]', 'Ja', 'is not used'],
    ['lockoutTime', '133000000000000000', '"lockoutTime" is not used'],
    ['Remark', 'Terminated', '"Remark" is not used'],
    ['status', 'On leave', '--status "On leave=active"'],
    ['expires', '01/02/2030', 'expiresDayFirst'],
    ['expires', '2030-02-30', 'is no date'],
    ['expires', '47573', 'is no date'],
    ['userAccountControl', 'x', 'no whole number'],
  ])('%s with %j asks once, until it is ignored', async (title, value, question) => {
    const text = `login,${title}\nada,${value}\nbob,${value}`;
    expect((await csv(text)).problems).toEqual([expect.stringContaining(question)]);
    expect((await csv(text, { column: [`${title}=ignore`] })).problems).toEqual([]);
  });

  it.each([
    'PasswordNeverExpires,PasswordExpired,ProtectedFromAccidentalDeletion,msTSExpireDate',
    'DirSyncEnabled,Password never expires,Blockchain,Clock number',
    'statusChanged,totp_enabled,enable_managed_uid,disableableCredentialTypes',
    'State,Disability,Marital status,MFA status',
  ])('asks nothing about %s', async (titles) => {
    const { users, problems } = await csv(`login,${titles},Revoked\nada,ON,True,True,True,`);
    expect([problems, users]).toMatchObject([[], [{ active: undefined }]]);
  });
});

describe('an LDIF attribute', () => {
  it.each([
    ['pwdEndTime: 20250101190000+0900', false],
    ['pwdEndTime: 20250101060000-0800', true],
    ['pwdEndTime: 000001010000Z', false],
    ['pwdStartTime: 20260101000000Z', false],
    ['pwdStartTime: 19700101000000Z', undefined],
    ['accountUnlockTime: 19700101000000Z', false],
    ['accountUnlockTime: 20200101000000Z', undefined],
    ['inetUserStatus: inactive', false],
    ['sambaKickoffTime: 1600000000', false],
    ['sambaKickoffTime: 2147483647', true],
    ['shadowLastChange: 19000\nshadowMax: 90\nshadowInactive: 7', false],
    ['shadowLastChange: 19000\nshadowMax: 90', undefined],
    ['userPassword: !{SSHA}abcd', false],
    ['userPassword: !$6$salt$abcd', false],
    ['nsAccountLock;vdcsn-1;deleted: TRUE', undefined],
    [
      'krbPasswordExpiration: 20200101000000Z\nkrbLastAdminUnlock: 20200101000000Z\nlockoutTime: 0',
      undefined,
    ],
  ])('%j means active: %s', async (lines, active) => {
    expect(await ldif(entry(lines))).toMatchObject({ users: [{ active }], problems: [] });
  });

  it.each([
    ['shadowLastChange: 19000\nshadowMax: 90\nshadowInactive: 7', []],
    ['accountUnlockTime: 20260101000000Z', []],
    ['pwdStartTime: 20260101000000Z', []],
    ['pwdStartTime: 20260101000000Z\nnsAccountLock: false', ['active']],
    ['pwdAccountLockedTime: 000001010000Z', ['active']],
  ])('%j keeps out, and makes the file carry %j', async (lines, carried) => {
    expect(await ldif(entry(lines))).toMatchObject({ users: [{ active: false }], carried });
  });

  it('is no detail of one that is ignored', async () => {
    const text = entry('lockedOut: FALSE', 'lockoutTime: 133000000000000000');
    expect((await ldif(text)).problems).toEqual([]);
    expect((await ldif(text, { column: ['lockedOut=ignore'] })).problems).toEqual([
      expect.stringContaining('"lockoutTime" is not used'),
    ]);
  });

  it('gives the earliest end', async () => {
    const { users } = await ldif(entry('shadowExpire: 30000', 'accountExpires: 135456192000000000'));
    expect(users).toMatchObject([{ active: true, expires: new Date('2030-03-31') }]);
  });

  it('stops the import when it is unknown and sounds like a lock, until it has a meaning', async () => {
    const text = entry('acmeAccountDisabled: TRUE', 'acmeMail: a@x', 'mail: old@x');
    expect((await ldif(text)).problems).toEqual([
      expect.stringContaining('3: The attribute "acmeAccountDisabled"'),
    ]);
    expect(await ldif(text, { column: ['acmeaccountdisabled=disabled', 'acmeMail=email'] })).toMatchObject({
      users: [{ active: false, email: 'a@x' }],
      problems: [],
    });
  });

  it('locks the holders of a role inside the disabled role, and asks about one that is a filter', async () => {
    const roles = 'dn: cn=nsDisabledRole,dc=x\nobjectClass: nsNestedRoleDefinition\nnsRoleDN: cn=Temps,dc=x';
    expect((await ldif(`${entry('nsRoleDN: cn=temps, dc=x')}\n\n${roles}`)).locked).toEqual([1]);
    const filter = 'dn: cn=temps,dc=x\nobjectClass: nsFilteredRoleDefinition\nnsRoleFilter: (ou=temp)';
    expect((await ldif(`${entry()}\n\n${roles}\n\n${filter}`)).problems).toEqual([
      expect.stringContaining('nsRoleFilter'),
    ]);
  });
});

describe('shadow', () => {
  const read = (text: string) => readShadow(new TextFile(Buffer.from(text)), 'shadow', NOW);

  it.each([
    ['!:19700:0:99999:7:::', true, null],
    ['!!:19700::::::', true, null],
    ['*:19700:0:99999:7::-1:', true, null],
    ['!$6$salt$secret:19700:0:99999:7:::', false, null],
    ['$6$salt$secret:19700:0:99999:7::0:', false, null],
    ['$6$salt$secret:19700:0:90:7:30::', false, null],
    ['$6$salt$secret:0:0:90:7:30::', true, null],
    ['$6$salt$secret:19700:0:99999:7::22004:', true, new Date('2030-03-31')],
  ])('takes %s for active: %s', async (rest, active, expires) => {
    const state = (await read(`ada:${rest}`)).get('ada');
    expect(state).toMatchObject({ active, expires });
    expect(JSON.stringify(state)).not.toContain('secret');
  });

  it.each(['ada:$6$secret:1001:1001::/:/bin/sh', 'ada:$6$secret:1:::::secret:', ''])(
    'refuses %j without repeating it',
    async (text) => {
      await expect(read(text)).rejects.toThrow(/^(Line 1: |The file holds no)(?!.*secret)/);
    },
  );
});
