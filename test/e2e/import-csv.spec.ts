import iconv from 'iconv-lite';
import { useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';
import { transferOrganization } from '../support/transfer.js';

const context = useServer();
const organization = () => transferOrganization(context.admin);

const [LAPTOP, DESK] = [ed25519Key('laptop'), ed25519Key('desk')];
const STAFF = `userName,givenName,familyName,email,externalId,active,posixUsername,uid,gid,shell,home,groups,sshKeys
ada@example.org,Ada,King,ada@example.org,E1,true,ada,1001,100,/bin/zsh,/users/ada,Lab Staff;dev,"${LAPTOP}
${DESK}"
José,José,Müller,,E2,false,,,,,,DEV,
`;

describe('a first import', () => {
  it('keeps what the file gives and fills in the rest', async () => {
    const org = await organization();
    expect(await org.import(STAFF)).toMatchObject({
      applied: true,
      format: 'csv',
      users: { created: 2, updated: 0, unchanged: 0, skipped: 0, deactivated: 0 },
      groups: { created: 2 },
      problems: [],
    });
    const { users, passwd, group } = await org.read();
    expect(passwd).toEqual([
      'ada:x:1001:100:Ada King:/users/ada:/bin/zsh',
      'jose:x:70002:70002:José Müller:/home/jose:/bin/bash',
    ]);
    expect(group).toEqual(['lab_staff:x:70000:ada', 'dev:x:70001:ada,jose']);
    expect(users).toMatchObject([
      {
        userName: 'ada@example.org',
        email: 'ada@example.org',
        externalId: 'E1',
        active: true,
        keys: [LAPTOP, DESK],
      },
      { userName: 'José', email: undefined, active: false, keys: [] },
    ]);
  });

  it.each(['utf-16le', 'windows-1252'])(
    'reads the same from a spreadsheet that saved %s',
    async (encoding) => {
      const [clean, saved] = [await organization(), await organization()];
      await clean.import(STAFF);
      const text = `Staff list\n\n${STAFF.replace(';', '|').replaceAll(',', ' ;').replace('1001', '1001.0')}`;
      await saved.import(
        iconv.encode(text.replaceAll('\n', '\r\n'), encoding, { addBOM: encoding === 'utf-16le' }),
      );
      expect(await saved.read()).toEqual(await clean.read());
    },
  );

  it('never derives a name or allocates an id that is stored or that a later row asks for', async () => {
    const org = await organization();
    await org.addUser('someone', { posix: { username: 'ada2', uid: 70001 } });
    await org.import('email,posixUsername,uid\nada@a.org,,\nada@b.org,ada,70000\nroot@a.org,,');
    expect((await org.read()).users.map(({ posixName, uid }) => `${posixName} ${uid}`)).toEqual([
      'ada2 70001',
      'ada3 70002',
      'ada 70000',
      'root2 70003',
    ]);
  });

  it('grants no role and takes none away', async () => {
    const org = await organization();
    await org.addUser('boss', { role: 'admin' });
    const report = await org.import('userName,role,givenName\nada,admin,Ada\nboss,member,Bo');
    expect(report.notes).toEqual(['Columns not used: role.']);
    expect((await org.ok('GET', '/users')).items).toMatchObject([
      { role: 'member' },
      { role: 'admin', givenName: 'Bo' },
    ]);
  });

  it('shows on a dry run the plan that it then applies', async () => {
    const org = await organization();
    const plan = await org.import(STAFF, { dryRun: 'true' });
    expect(plan.changes).toContainEqual({
      kind: 'user',
      action: 'create',
      name: 'José',
      line: 4,
      detail: 'POSIX name jose, new UID, disabled',
    });
    expect((await org.read()).users).toEqual([]);
    expect(plan).toEqual({ ...(await org.import(STAFF)), applied: false });
  });

  it('writes more rows than one batch holds, and caps the lists but not the counts', async () => {
    const org = await organization();
    const file = `userName,groups\n${Array.from({ length: 5003 }, (_, at) => `u${at},all\n`).join('')}`;
    const report = await org.import(file);
    expect([report.users.created, report.changes.length + report.omitted.changes]).toEqual([5003, 5004]);
    expect(report.changes).toHaveLength(500);
    expect((await org.ok('GET', '/groups')).items).toMatchObject([{ memberCount: 5003 }]);
    expect((await org.import(file)).users).toMatchObject({ created: 0, updated: 0, unchanged: 5003 });
  });
});

describe('a repeated import', () => {
  it('changes nothing, not even a timestamp or the audit log', async () => {
    const org = await organization();
    await org.import(STAFF);
    const state = () =>
      Promise.all([org.scim.read('/Users'), org.scim.read('/Groups'), org.ok('GET', '/audit')]);
    const before = await state();
    expect(await org.import(STAFF)).toMatchObject({
      users: { unchanged: 2 },
      groups: { unchanged: 2 },
      changes: [],
    });
    expect(await state()).toEqual(before);
  });

  it('erases nothing for an absent column', async () => {
    const org = await organization();
    await org.import(STAFF);
    const before = await org.read();
    const report = await org.import('userName\nada@example.org\nJosé');
    expect(await org.read()).toEqual(before);
    expect(report.notes).toEqual([expect.stringMatching(/^Disabled in Rollcall.*José/)]);
  });

  it('takes an empty cell to clear what is optional, and to keep what every user has', async () => {
    const org = await organization();
    await org.import(STAFF);
    await org.import(`${STAFF.split('\n')[0]}\nada@example.org,,,,,,,,,,,,`);
    const { users, passwd, group } = await org.read();
    expect(users[0]).toMatchObject({
      givenName: undefined,
      email: undefined,
      externalId: undefined,
      active: true,
      keys: [],
    });
    expect(passwd[0]).toBe('ada:x:1001:100:ada@example.org:/users/ada:/bin/zsh');
    expect(group).toEqual(['lab_staff:x:70000:', 'dev:x:70001:jose']);
  });

  it('follows keys and memberships, keeps the id of a key that stays, and audits it', async () => {
    const org = await organization();
    await org.import(STAFF);
    const [ada] = (await org.ok('GET', '/users')).items;
    const [, desk] = await org.ok('GET', `/users/${ada.id}/ssh-keys`);
    const { changes } = await org.import(
      `userName,groups,sshKeys\nada@example.org,lab_staff|Lab Staff|ops,${DESK}`,
    );
    const detail = 'SSH keys: 0 added, 1 removed; joins ops; leaves dev';
    expect(changes).toContainEqual({
      kind: 'user',
      action: 'update',
      name: 'ada@example.org',
      line: 2,
      detail,
    });
    expect(await org.ok('GET', `/users/${ada.id}/ssh-keys`)).toEqual([desk]);
    expect((await org.read()).users[0]!.groups).toEqual(['Lab Staff', 'ops']);
    expect((await org.ok('GET', '/audit?limit=2')).items).toMatchObject([
      { action: 'directory.import', details: { users: { updated: 1 } } },
      { action: 'user.update', target: { id: ada.id }, details: { via: 'import', changes: detail } },
    ]);
  });

  it.each([
    ['userName in any letter case', 'userName\nADA@example.org', 'ADA@example.org'],
    ['externalId', 'userName,externalId\nlovelace,E1', 'lovelace'],
    ['POSIX username together with UID', 'userName,posixUsername,uid\nlovelace,ada,1001', 'lovelace'],
  ])('knows a user by %s', async (_, file, userName) => {
    const org = await organization();
    await org.import(STAFF);
    expect((await org.import(file)).users).toMatchObject({ created: 0, updated: 1 });
    expect((await org.read()).users[0]).toMatchObject({ userName, posixName: 'ada', uid: 1001 });
  });

  it('changes a UID or GID only when that is allowed', async () => {
    const org = await organization();
    await org.import(STAFF);
    const file = 'userName,uid,gid\nada@example.org,2001,200';
    const refused = await org.upload(file);
    expect(refused.status).toBe(400);
    expect(refused.body.report.problems).toEqual([
      {
        line: 2,
        message: expect.stringMatching(/UID would change from 1001 to 2001 and the GID .* 100 to 200/),
      },
    ]);
    await org.import(file, { allowIdChanges: 'true' });
    expect((await org.read()).users[0]).toMatchObject({ uid: 2001, gid: 200 });
  });
});

describe('problems', () => {
  const MIXED = 'userName,email,uid,shell\nok,,1001,\nbad,nope,0,zsh\nOK,,1002,\ntwin,,1001,\nfine,,,';

  it('are all listed with their lines, and nothing is written', async () => {
    const org = await organization();
    const { status, body } = await org.upload(MIXED);
    expect([status, body.statusCode, body.report.applied]).toEqual([400, 400, false]);
    expect(body.report.problems.map(({ line, message }: any) => `${line} ${message}`)).toEqual([
      expect.stringMatching(/^3 bad: email must be/),
      expect.stringMatching(/^3 bad: uid must be/),
      '3 bad: shell must be an absolute path',
      '4 OK: the userName OK is already on line 2',
      '5 twin: the UID 1001 is already on line 2',
    ]);
    expect((await org.read()).users).toEqual([]);
    expect((await org.import(MIXED, { dryRun: 'true' })).problems).toEqual(body.report.problems);
  });

  it('are left out with skipInvalid', async () => {
    const org = await organization();
    expect((await org.import(MIXED, { skipInvalid: 'true' })).users).toMatchObject({
      created: 2,
      skipped: 3,
    });
    expect((await org.read()).users.map(({ userName }) => userName)).toEqual(['ok', 'fine']);
  });

  it.each([
    ['userName,uid\nbob,1001', 'the UID 1001 belongs to ada@example.org'],
    ['userName,posixUsername\nbob,ADA', 'the POSIX username ADA belongs to ada@example.org'],
    ['userName,externalId\nJosé,E1', 'the externalId belongs to ada@example.org'],
    ['userName,externalId\nada@example.org,E3\nlovelace,E1', 'line 2 are both about the stored user'],
    ['userName,posixUsername\nbob,root', 'system account'],
    ['userName,displayName\nbob,"Bob\n:0:0"', 'line breaks'],
    ['userName,groups\nbob,a\x00b', 'control characters'],
    ['userName,groups\nbob,"dev, ops"', 'one group or several'],
    ['userName,sshKeys\nbob,ssh-ed25519 AAAA', 'SSH key 1 is cut off'],
  ])('include %j', async (file, cause) => {
    const org = await organization();
    await org.import(STAFF);
    const { problems } = await org.import(file, { dryRun: 'true' });
    expect(problems).toMatchObject([{ message: expect.stringContaining(cause) }]);
  });

  it('do not cost a user the groups that a doubtful cell may have meant', async () => {
    const org = await organization();
    await org.import(STAFF);
    await org.import('userName,groups\nJosé,"dev,ops;Research, Europe"', { skipInvalid: 'true' });
    expect((await org.read()).users[1]!.groups).toEqual(['Research, Europe', 'dev']);
  });

  it.each(['"', ''])('never repeat a private key (quoted with %j)', async (quote) => {
    const org = await organization();
    const secret = 'c2VjcmV0c2VjcmV0';
    const block = `-----BEGIN OPENSSH PRIVATE KEY-----\n${secret.repeat(4)}\n${secret}\n-----END OPENSSH PRIVATE KEY-----`;
    const { text } = await org.upload(`userName,sshKeys\nada,${quote}${block}${quote}`, {
      skipInvalid: 'true',
    });
    expect(text).toContain('is a private key');
    expect(text).not.toContain(secret);
    expect((await org.read()).users).toEqual([]);
  });
});

describe('deactivateMissing', () => {
  const roster = (count: number) =>
    `userName,uid\n${Array.from({ length: count }, (_, at) => `u${at},\n`).join('')}`;
  const SYNC = { deactivateMissing: 'true' };
  const disabled = async (org: Awaited<ReturnType<typeof organization>>) =>
    (await org.read()).users.filter(({ active }) => !active).map(({ userName }) => userName);

  it('disables the absent, but not a user whose row is invalid', async () => {
    const org = await organization();
    await org.import(roster(10));
    const report = await org.import(`${roster(8)}u8,x`, { ...SYNC, skipInvalid: 'true' });
    expect(report.users).toMatchObject({ deactivated: 1, skipped: 1, unchanged: 8 });
    expect(await disabled(org)).toEqual(['u9']);
  });

  it('deletes no user or group that the file lacks', async () => {
    const org = await organization();
    await org.import('userName,groups\nada,optics\nbob,gpu');
    await org.import('userName,groups\nada,optics', { ...SYNC, confirm: 'true' });
    expect(await disabled(org)).toEqual(['bob']);
    expect((await org.read()).groups.map(({ displayName }) => displayName).sort()).toEqual(['gpu', 'optics']);
  });

  it.each([
    ['a large share', roster(7), '3 of 10 active users', ['u7', 'u8', 'u9']],
    ['a user who may be on an unreadable line', `${roster(9)}u9;1001`, 'could not be read', ['u9']],
  ])('asks before disabling %s', async (_, file, cause, names) => {
    const org = await organization();
    await org.import(roster(10));
    const query = { ...SYNC, skipInvalid: 'true' };
    const { status, body } = await org.upload(file, query);
    expect([status, body.report.needsConfirmation]).toEqual([409, expect.stringContaining(cause)]);
    expect(await disabled(org)).toEqual([]);
    await org.import(file, { ...query, confirm: 'true' });
    expect(await disabled(org)).toEqual(names);
  });

  it('asks before disabling the last admin, by absence or by a cell', async () => {
    const org = await organization();
    await org.import(roster(10));
    await org.addUser('boss', { role: 'admin' });
    for (const answer of [await org.upload(roster(10), SYNC), await org.upload('userName,active\nboss,no')]) {
      expect([answer.status, answer.body.message]).toEqual([409, expect.stringContaining('last admin')]);
    }
    await org.addUser('deputy', { role: 'admin' });
    await org.import('userName,active\nboss,no');
    expect(await disabled(org)).toEqual(['boss']);
  });
});

describe('the upload', () => {
  it.each<[string, string | Buffer, Record<string, string>, number, string]>([
    ['an empty file', '', {}, 400, 'empty'],
    ['a file of another format than stated', 'dn: dc=x', { format: 'csv' }, 400, 'No header'],
    ['an unknown encoding', STAFF, { encoding: 'nope' }, 400, 'encoding'],
    ['a switch that is neither true nor false', STAFF, { dryRun: 'yes' }, 400, 'dryRun'],
    ['a misspelt switch', STAFF, { dryrun: 'true' }, 400, 'dryrun'],
    ['too many bytes', Buffer.alloc(16 * 2 ** 20 + 1), {}, 413, '16 MiB'],
    ['too many rows', `userName\n${'a\n'.repeat(25_001)}`, {}, 413, '25,000'],
  ])('refuses %s', async (_, file, query, status, cause) => {
    const answer = await (await organization()).upload(file, query);
    expect([answer.status, answer.body.message]).toEqual([status, expect.stringContaining(cause)]);
  });

  it('refuses too many bytes of unstated length, and JSON', async () => {
    const { path } = await organization();
    const chunked = {
      'content-type': 'text/csv',
      'content-length': undefined,
      'transfer-encoding': 'chunked',
    };
    expect(
      (await context.admin.send('POST', `${path}/import`, Buffer.alloc(17 * 2 ** 20), chunked)).status,
    ).toBe(413);
    expect((await context.admin.send('POST', `${path}/import`, { file: STAFF })).body.message).toContain(
      'octet-stream',
    );
  });

  it('applies the same file once when it is sent twice at a time', async () => {
    const org = await organization();
    const reports = await Promise.all([org.import(STAFF), org.import(STAFF)]);
    expect(reports.map(({ users }) => users.created).sort()).toEqual([0, 2]);
  });
});
