import { runCommand } from '../support/command.js';
import { useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';
import { sample, transferOrganization, useFolders } from '../support/transfer.js';

const context = useServer();
const folderWith = useFolders();
const organization = () => transferOrganization(context.admin);
type Organization = Awaited<ReturnType<typeof organization>>;

const stored = async (org: Organization) => (await org.ok('GET', '/users')).items;

describe('a user or group that was deleted and is still in the file', () => {
  const FILE = sample('deleted-then-imported.csv');
  async function afterDeleting(group?: string) {
    const org = await organization();
    await org.import(FILE);
    const before = await org.read();
    await org.ok('DELETE', `/users/${(await org.find('users', 'wenna')).id}`);
    if (group) await org.ok('DELETE', `/groups/${(await org.find('groups', group)).id}`);
    return { org, before };
  }

  it.each([
    FILE,
    'userName,employeeId\nw.lark,E301',
    'email\nwenna@lab.example',
    'dn: uid=wenna,dc=x\nuid: wenna',
  ])('is skipped and named, so that undo still works (%#)', async (file) => {
    const { org, before } = await afterDeleting();
    expect(await org.import(file)).toMatchObject({
      users: { created: 0, skipped: 1 },
      notes: [expect.stringMatching(/the user wenna\..*--deleted restore/)],
    });
    await org.ok('POST', `/deleted/${(await org.ok('GET', '/deleted')).items[0].id}/restore`);
    expect(await org.read()).toEqual(before);
  });

  it('comes back with its ids when asked, but not on a dry run', async () => {
    const { org, before } = await afterDeleting('lasers');
    expect((await org.import(FILE)).groups).toMatchObject({ created: 0, skipped: 1 });
    const plan = await org.import(FILE, { deleted: 'restore', dryRun: 'true' });
    expect(plan.changes.map(({ detail }: any) => detail)).toEqual([
      'restored with GID 70000',
      'restored with UID 70001',
    ]);
    expect((await org.ok('GET', '/deleted')).total).toBe(2);

    await org.import(FILE, { deleted: 'restore', expect: plan.id });
    expect(await org.read()).toEqual(before);
    expect((await org.ok('GET', '/deleted')).total).toBe(0);
    expect((await org.ok('GET', '/audit?action=user.restore')).total).toBe(1);
  });

  it('is not restored by a record that is invalid or disables it', async () => {
    const { org } = await afterDeleting();
    const query = { deleted: 'restore', skipInvalid: 'true' };
    expect((await org.upload('userName,uid\nwenna,2001', query)).body.message).toContain(
      'cannot be restored',
    );
    await org.import('userName,active\nwenna,no', { ...query, addOnly: 'true' });
    expect(await stored(org)).toMatchObject([{ userName: 'korbin' }]);
  });

  it.each([
    [FILE, { deleted: 'new' }],
    ['userName,employeeId\nwenna,E999', {}],
  ])('gives way to a new person of the same name (%#)', async (file, query) => {
    const { org } = await afterDeleting();
    await org.import(file, query);
    expect((await org.read()).users[1]).toMatchObject({ posixName: 'wenna2', uid: 70003 });
  });

  it('is known by its source id under another name', async () => {
    const org = await organization();
    await org.import('userName,objectGUID\nada,id-1');
    await org.ok('DELETE', `/users/${(await org.find('users', 'ada')).id}`);
    await org.import('userName,objectGUID\nking,id-1', { deleted: 'restore' });
    expect((await org.read()).users).toMatchObject([{ userName: 'king', uid: 70000 }]);
  });
});

describe('a name that the source gives to somebody else', () => {
  const [header, ...rows] = String(sample('name-reused-after.csv')).trim().split('\n');

  it.each([[rows], [rows.toReversed()]])(
    'goes to a new user, in either order of rows (%#)',
    async (ordered) => {
      const org = await organization();
      await org.import(sample('name-reused-before.csv'));
      const file = [header, ...ordered].join('\n');
      await org.import(file);
      expect((await org.read()).users).toMatchObject([
        { userName: 'rusko.left', uid: 70000, posixName: 'rusko', home: '/home/rusko' },
        { userName: 'rusko', uid: 70001, posixName: 'rusko2', home: '/home/rusko2' },
      ]);
      expect((await org.import(file)).changes).toEqual([]);
    },
  );

  it('may pass along a chain of stored users, and a swap is refused with advice that works', async () => {
    const org = await organization();
    const file = (...names: string[]) =>
      `userName,objectGUID\n${names.map((name, at) => `${name},id-${at}\n`).join('')}`;
    const names = async () => (await org.read()).users.map(({ userName }) => userName);
    await org.import(file('a', 'b', 'c'));
    await org.import(file('b', 'c', 'd'));
    expect(await names()).toEqual(['b', 'c', 'd']);
    expect((await org.upload(file('c', 'b', 'd'))).body.report.problems[0].message).toContain(
      'Rename that user',
    );
    await org.ok('PATCH', `/users/${(await stored(org))[1].id}`, { userName: 'moved' });
    await org.import(file('c', 'b', 'd'));
    expect(await names()).toEqual(['c', 'b', 'd']);
  });

  it('leaves the home with its first holder in LDIF too', async () => {
    const org = await organization();
    const entry = (login: string, uid: number) =>
      `dn: uid=${login},dc=x\nuid: ${login}\nuidNumber: ${uid}\nentryUUID: id-${uid}\n\n`;
    await org.import(entry('rusko', 2001));
    await org.import(entry('rusko', 2002) + entry('left', 2001));
    expect((await org.read()).users).toMatchObject([
      { posixName: 'left', uid: 2001, home: '/home/rusko' },
      { posixName: 'rusko', uid: 2002, home: '/home/rusko2' },
    ]);
  });
});

describe('end dates', () => {
  it('last through a lastDay, in UTC or a stated zone', async () => {
    const org = await organization();
    const query = { column: 'Last working day=lastDay' };
    await org.import(sample('last-day.csv'), query);
    expect(await stored(org)).toMatchObject([{ expires: '2031-07-01T00:00:00.000Z' }]);
    const { changes } = await org.import(sample('last-day.csv'), {
      ...query,
      timeZone: 'America/Chicago',
      wording: 'page',
    });
    expect(changes[0].detail).toContain('→ 2031-06-30 (last day)');
    expect(await stored(org)).toMatchObject([{ expires: '2031-07-01T05:00:00.000Z' }]);
    expect((await org.upload('login\nada', { timeZone: 'Mars' })).body.field).toBe('timeZone');
  });

  it('are not taken from a placeholder', async () => {
    const org = await organization();
    expect((await org.import(sample('placeholder-date.csv'))).notes).toEqual([
      expect.stringMatching(/no end date: line 2\.$/),
    ]);
    expect(await stored(org)).toMatchObject([
      { userName: 'halvi', active: true, expires: '2031-05-01T00:00:00.000Z' },
      { userName: 'odrun', active: true, expires: null },
    ]);
  });

  it('are renewed only when asked, without removing anything or enabling somebody who was disabled by hand', async () => {
    const org = await organization();
    const header = 'userName,active,expires,groups';
    await org.import(
      `${header}\nended,yes,2020-01-01,old\nbanned,no,2080-01-01,old\nlater,yes,2095-01-01,old\nopen,yes,,old`,
    );
    const file = `${header}\n${['ended', 'banned', 'later', 'open'].map((name) => `${name},yes,2090-01-01,new\n`).join('')}`;
    expect((await org.import(file, { addOnly: 'true' })).notes).toContainEqual(
      expect.stringMatching(/stay disabled.*: ended, banned\.$/),
    );
    expect((await org.find('users', 'ended')).active).toBe(false);

    await org.import(file, { addOnly: 'true', renew: 'true' });
    expect(
      (await stored(org)).map(({ userName, active, expires }: any) => [
        userName,
        active,
        expires?.slice(0, 4),
      ]),
    ).toEqual([
      ['banned', false, '2090'],
      ['ended', true, '2090'],
      ['later', true, '2095'],
      ['open', true, undefined],
    ]);
    expect((await org.read()).users[0]!.groups).toEqual(['new', 'old']);
  });
});

it('disables nobody as missing from a file without users', async () => {
  const org = await organization();
  await org.import('userName\nada\nbob');
  for (const file of [
    'userName\n',
    'dn: dc=x\nobjectClass: domain',
    'dn: cn=gpu,dc=x\ncn: gpu\ngidNumber: 2000',
  ]) {
    const { status, body } = await org.upload(file, {
      deactivateMissing: 'true',
      confirm: 'true',
      skipInvalid: 'true',
    });
    expect([status, body.message]).toEqual([400, expect.stringContaining('holds no users')]);
  }
  const path = await folderWith({ passwd: '', group: '' });
  const args = ['--passwd', path('passwd'), '--group', path('group'), '--deactivate-missing', '--yes'];
  expect(
    await runCommand(['import', '--org', org.name, ...args], { DATABASE_URL: context.database.url }),
  ).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('The file is empty'),
  });
  expect(await stored(org)).toMatchObject([{ active: true }, { active: true }]);
});

it('says in the plan that the id ranges will run out', async () => {
  const org = await organization();
  await org.ok('PATCH', '', { idRanges: [{ first: 70000, last: 70002 }] });
  const file = 'userName,uid,groups\nada,,gpu\nbob,70001,\ncy,,';
  expect((await org.import(file, { dryRun: 'true', skipInvalid: 'true' })).problems).toEqual([
    { needsAnswer: true, message: expect.stringContaining('needs 3, and its ranges have 2 left') },
  ]);
  await org.ok('PATCH', '', { idRanges: [{ first: 70000, last: 70003 }] });
  expect((await org.import(file)).users.created).toBe(3);
});

it('records that a user came disabled, with their end date and keys', async () => {
  const org = await organization();
  await org.import(`userName,active,expires,sshKeys\nada,no,2090-01-01,${ed25519Key('laptop')}\nbob,yes,,`);
  const [{ fingerprint }] = await org.ok('GET', `/users/${(await org.find('users', 'ada')).id}/ssh-keys`);
  expect((await org.ok('GET', '/audit?action=user.create')).items.map(({ details }: any) => details)).toEqual(
    expect.arrayContaining([
      {
        via: 'import',
        posixName: 'ada',
        uid: 70000,
        active: false,
        expires: '2090-01-01T00:00:00.000Z',
        sshKeys: [fingerprint],
      },
      { via: 'import', posixName: 'bob', uid: 70001 },
    ]),
  );
});

it("keeps a group's former names through LDIF, unless one refers to another group", async () => {
  const [original, copy] = [await organization(), await organization()];
  const { id } = await original.addGroup('Old Lab', [await original.addUser('ada')], {
    posix: { name: 'gpu' },
  });
  await original.ok('PATCH', `/groups/${id}`, { displayName: 'Accelerators', posix: { name: 'accel' } });
  await copy.addGroup('Old Lab', [], { posix: { gid: 2000 } });
  const { notes } = await copy.import((await original.send('GET', '/export?format=ldif')).text);
  expect(notes).toContainEqual(expect.stringMatching(/^Former names.*Old Lab \(of Accelerators\)/));
  const admitted = async (groups: string) => (await copy.scim.read('/Users', { groups })).totalResults;
  expect([await admitted('gpu'), await admitted('Old Lab')]).toEqual([1, 0]);
});
