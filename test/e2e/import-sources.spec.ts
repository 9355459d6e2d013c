import { fileURLToPath } from 'node:url';
import { COMMAND_LINE } from '../../src/platform/access/caller.js';
import { COMMAND_LIMITS } from '../../src/transfer/import-limits.js';
import { ImportService } from '../../src/transfer/import.service.js';
import { readUnixSource } from '../../src/transfer/source/read-source.js';
import { useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';
import { sample as file, transferOrganization, useFolders } from '../support/transfer.js';

const context = useServer();
const folderWith = useFolders();
const organization = () => transferOrganization(context.admin);

// Small files modelled on what each tool writes.
const pathOf = (name: string) => fileURLToPath(new URL(`fixtures/exports/${name}`, import.meta.url));

const ODO_DISABLED = { users: [{ active: true }, { active: false }] };
const ONLY_MIRA = { users: [{ userName: 'mira', active: true }], groups: [] };

it.each<[string, object]>([
  ['replica-deleted-values.ldif', { group: ['gpu:x:7100:mira'] }],
  ['tombstone.ldif', ONLY_MIRA],
  ['disabled-column.csv', ODO_DISABLED],
  ['ad-flags-column.csv', ODO_DISABLED],
  ['disabled-by-role.ldif', ODO_DISABLED],
  ['status-words.csv', ODO_DISABLED],
  ['unix-guid.csv', { users: [{ uid: 5001, gid: 6100 }] }],
  [
    'space-separated-groups.csv',
    { users: [{ groups: ['bio@lab.test', 'gpu@lab.test'] }, { groups: ['bio@lab.test'] }] },
  ],
  ['csvde-non-users.csv', ONLY_MIRA],
  ['csvde-hex-name.csv', { users: [{ familyName: 'Hölt' }] }],
  ['plain-password-bang.ldif', ONLY_MIRA],
  ['person-subclass.ldif', ONLY_MIRA],
  ['unknown-class.ldif', ONLY_MIRA],
  ['id-counter-entry.ldif', ONLY_MIRA],
  ['twin-columns.csv', { users: [{ userName: 'mira', email: 'mira@lab.test' }] }],
  ['entra-template.csv', { users: [{ displayName: 'Mira Holt', active: true }, { active: false }] }],
  ['given-name-alias.ldif', { users: [{ givenName: 'Mira' }] }],
  ['primary-group.ldif', { group: ['hpc-users:x:7100:mira,odo'] }],
  ['dynamic-group.ldif', { groups: [{ posixName: 'gpu', members: ['mira'] }] }],
  ['second-uid.ldif', { users: [{ displayName: 'Holt, Mira' }], group: ['gpu:x:7100:mira'] }],
])('imports %s, and finds nothing to do the second time', async (name, expected) => {
  const org = await organization();
  expect((await org.import(file(name))).problems).toEqual([]);
  expect(await org.read()).toMatchObject(expected);
  expect((await org.import(file(name))).changes).toEqual([]);
});

it.each([
  ['powershell-type-as-group.csv', "Select-Object @{n='MemberOf';e={$_.MemberOf -join"],
  ['gbk-names.csv', '--encoding'],
])('refuses %s, and says what to do', async (name, advice) => {
  const answer = await (await organization()).upload(file(name), { skipInvalid: 'true' });
  expect([answer.status, answer.body.message]).toEqual([400, expect.stringContaining(advice)]);
});

it('notes a memberOf without its groups, and uses it when told to', async () => {
  const org = await organization();
  const { notes } = await org.import(file('memberof-no-note.ldif'));
  expect(notes).toEqual([expect.stringMatching(/^memberOf was not used.*gpu.*memberOf=groups/)]);
  await org.import(file('memberof-no-note.ldif'), { column: 'memberOf=groups' });
  expect((await org.read()).users).toMatchObject([{ groups: ['gpu'] }]);
});

it('names a dynamic group without members, and leaves the stored one as it is', async () => {
  const org = await organization();
  await org.import(file('dynamic-group.ldif'));
  const report = await org.import(String(file('dynamic-group.ldif')).replace(/^member:.*/m, ''));
  expect(report).toMatchObject({
    cautions: [],
    notes: expect.arrayContaining([expect.stringMatching(/^Dynamic.*: gpu\./)]),
  });
  expect((await org.read()).groups).toMatchObject([{ members: ['mira'] }]);
});

it('removes a key that a replica lists as deleted', async () => {
  const org = await organization();
  const entry = (options: string) =>
    `dn: uid=a,dc=x\nuid: a\nipaSshPubKey${options}: ${ed25519Key('a', Buffer.alloc(32))}`;
  await org.import(entry(';vucsn-1'));
  expect((await org.import(entry(';vucsn-1;vdcsn-2;deleted'))).cautions).toMatchObject([
    { kind: 'lostKeys' },
  ]);
  expect((await org.read()).users).toMatchObject([{ keys: [] }]);
});

describe('a deleted entry', () => {
  const ID = '11111111-22222222-33333333-44444444';
  const TOMBSTONE = `nsuniqueid=${ID},uid=odo,dc=x`;
  const entry = (dn: string, login: string, more = '') =>
    `dn: ${dn}\nobjectClass: person\nuid: ${login}\n${more}\n\n`;
  const REST = `${entry('uid=mira,dc=x', 'mira')}dn: cn=gpu,dc=x\ncn: gpu\nmemberUid: mira\nmemberUid: odo`;
  const ODO = entry('uid=odo,dc=x', 'odo', `uidNumber: 7002\nnsUniqueId: ${ID}`);
  async function odoAfter(entries: string, query = {}) {
    const org = await organization();
    await org.import(ODO + REST);
    await org.import(entries + REST, query);
    const { users } = await org.read();
    expect(users.map(({ userName }) => userName)).toEqual(['odo', 'mira']);
    return users[0];
  }

  it.each([
    entry(TOMBSTONE, 'odo'),
    entry(TOMBSTONE, 'renamed', `nsUniqueId: ${ID}`),
    entry('cn=Odo\\0ADEL:1,cn=Deleted Objects,dc=x', 'odo', 'isDeleted: TRUE'),
    entry('uid=odo,cn=deleted users,cn=accounts,cn=provisioning,dc=x', 'odo'),
  ])('disables its user, who leaves the groups: %j', async (deleted) => {
    expect(await odoAfter(deleted)).toMatchObject({ active: false, groups: [] });
  });

  it.each([
    ['beside a live one', entry(TOMBSTONE, 'odo') + ODO, {}],
    ['with another id', entry(TOMBSTONE, 'odo', `nsUniqueId: ${ID.replace('1', '9')}`), {}],
    ['with another UID', entry(TOMBSTONE, 'odo', 'uidNumber: 6000'), {}],
    ['of a conflict', entry(`nsuniqueid=${ID}+uid=odo,dc=x`, 'odo', 'objectClass: nsTombstone'), {}],
    ['under addOnly', entry(TOMBSTONE, 'odo'), { addOnly: 'true' }],
  ])('changes nothing %s', async (_, entries, query) => {
    expect(await odoAfter(entries, query)).toMatchObject({ active: true, groups: ['gpu'] });
  });
});

describe("a machine's files", () => {
  async function importFiles(files: Record<string, string>) {
    const org = await organization();
    const listed = { changesPerAction: 99, problems: 99 };
    const source = await readUnixSource(files, { limits: COMMAND_LIMITS, listed });
    const report = await context.server.app.get(ImportService).run(org.name, COMMAND_LINE, source, {});
    return { report, ...(await org.read()) };
  }

  it('take expiry from shadow, or say that it was not read', async () => {
    const passwd = pathOf('expired.passwd');
    expect(await importFiles({ passwd, shadow: pathOf('expired.shadow') })).toMatchObject({
      ...ODO_DISABLED,
      report: { notes: [] },
    });
    expect((await importFiles({ passwd })).report.notes).toEqual([
      expect.stringMatching(/not read.*--shadow/),
    ]);
  });

  it('may come from getent under SSSD or winbind', async () => {
    expect((await importFiles({ passwd: pathOf('getent-domain.passwd') })).passwd).toEqual([
      'mira:x:1450401105:1450400513:Mira Holt:/home/mira@ad.lab.test:/bin/bash',
    ]);
    const name = 'getent-machine-and-spaces';
    expect(
      (await importFiles({ passwd: pathOf(`${name}.passwd`), group: pathOf(`${name}.group`) })).group,
    ).toEqual(['domain_users:x:200513:mira']);
  });

  it('take a name with a space whole, and derive one that a machine would trust', async () => {
    const names = ['john', 'smith', 'john smith', 'admin@ipa.test', 'DOM\\ubuntu', 'pi'];
    const path = await folderWith({
      passwd: names.map((name, at) => `${name}:*:${2001 + at}:${2001 + at}::/h/${at}:/bin/sh`).join('\n'),
      group:
        'hpc:x:3000:john smith,DOM\\ubuntu\nbio:x:3001:john doe\nslip:x:3002:john pi\nadmin@ipa.test:x:2004:',
    });
    expect(await importFiles({ passwd: path('passwd'), group: path('group') })).toMatchObject({
      users: ['john', 'smith', 'john_smith', 'admin2', 'ubuntu2', 'pi'].map((posixName) => ({ posixName })),
      group: ['hpc:x:3000:john_smith,ubuntu2', 'bio:x:3001:', 'slip:x:3002:john,pi'],
    });
  });

  it("keep one domain's users from another's, and a domain's groups from the machine's own", async () => {
    const [first, second] = [ed25519Key('first'), ed25519Key('second')];
    const path = await folderWith({
      passwd: 'LAB\\mira:*:201105:200513::/home/mira:/bin/sh\nLAB\\pc1$:*:201106:200515::/:/bin/false',
      group:
        'LAB\\gpu:x:200600:LAB\\mira\nLAB\\bio:x:200601:OTHER\\mira\nLAB\\docker:x:200602:\nBUILTIN\\users:x:3001:',
      'keys/mira/.ssh/authorized_keys': first,
      'keys/mira/.ssh/authorized_keys2': second,
    });
    expect(
      await importFiles({ passwd: path('passwd'), group: path('group'), keys: path('keys') }),
    ).toMatchObject({
      users: [{ posixName: 'mira', keys: [first, second] }],
      group: ['gpu:x:200600:mira', 'bio:x:200601:', 'docker2:x:200602:'],
    });
  });
});

describe('the same person', () => {
  it('is known by objectGUID across a rename, in LDIF, PowerShell and csvde alike', async () => {
    const org = await organization();
    await org.import(file('renamed-before.ldif'));
    const [{ uid }] = (await org.read()).users as any;
    for (const [userName, renamed] of [
      ['mbrandt', file('renamed-after.ldif')],
      ['mb', 'SamAccountName,ObjectGUID\nmb,04030201-0605-0807-090A-0B0C0D0E0F10'],
      ['m', "sAMAccountName,objectGUID\nm,X'0102030405060708090a0b0c0d0e0f10'"],
    ] as const) {
      expect((await org.import(renamed)).cautions).toMatchObject([{ kind: 'renamed', count: 1 }]);
      expect((await org.read()).users).toMatchObject([{ userName, posixName: 'mholt', uid }]);
    }
  });

  it.each(['entryUUID', 'ipaUniqueID'])(
    'is known by %s, learnt from an import that changed nothing',
    async (name) => {
      const org = await organization();
      const entry = (login: string, id?: number) =>
        `dn: uid=${login},dc=x\nuid: ${login}\n${id ? `${name}: 00000000-0000-4000-8000-00000000000${id}` : ''}`;
      await org.import(entry('ada'));
      await org.import(entry('ada', 1));
      await org.import(entry('lovelace', 1));
      expect((await org.read()).users).toMatchObject([{ userName: 'lovelace' }]);

      const remade = await org.upload(entry('lovelace', 2));
      expect(remade.body.report.problems).toMatchObject([
        { message: expect.stringContaining('may be somebody else') },
      ]);
      await org.import(entry('lovelace', 2), { allowIdChanges: 'true' });
      expect((await org.import(entry('lovelace', 2))).problems).toEqual([]);
    },
  );

  it("may have an id from each tool, and is asked about when one tool's id differs", async () => {
    const org = await organization();
    const row = (login: string, id: string) => `login,email,id\n${login},mira@lab.test,${id}`;
    const ids = [
      '00000000-0000-4000-8000-000000000001',
      `00u${'a'.repeat(17)}`,
      '1'.repeat(21),
      'a'.repeat(24),
    ];
    for (const id of ids) await org.import(row('mira', id));
    for (const login of ['mira', 'mholt'])
      expect((await org.upload(row(login, '2'.repeat(21)))).status).toBe(400);
    await org.import(row('mholt', ids[1]!));
    expect((await org.read()).users).toMatchObject([{ userName: 'mholt' }]);
  });

  it.each([
    ['email\nmira@lab.test', 400],
    ['email,name\nodo@lab.test,Odo Berg', 400],
    ['email,name\nmira@lab.test,Mira Sen', 200],
    ['userName\nmira@lab.test', 400],
  ])('may be a namesake without an email, so that %j gets %i', async (text, status) => {
    const org = await organization();
    await org.import('userName,name\nmira,Mira Holt\nodo,');
    expect((await org.upload(text)).status).toBe(status);
  });

  it('is known by source id after being deleted and restored', async () => {
    const org = await organization();
    await org.import(file('renamed-before.ldif'));
    const [{ id }] = (await org.ok('GET', '/users')).items;
    await org.ok('DELETE', `/users/${id}`);
    await org.ok('POST', `/deleted/${id}/restore`);
    expect((await org.import(file('renamed-after.ldif'))).users).toMatchObject({ created: 0, updated: 1 });
  });

  it('is known by email in a file without user names, and keeps their name', async () => {
    const org = await organization();
    await org.addUser('mira', { email: 'Mira@lab.test' });
    await org.addUser('odo', { email: 'odo@lab.test' });
    await org.import('email,groups,uid\nnew@lab.test,,\nmira@lab.test,gpu,\nodo@lab.test,,x', {
      skipInvalid: 'true',
      deactivateMissing: 'true',
    });
    expect((await org.read()).users).toMatchObject([
      { userName: 'mira', groups: ['gpu'] },
      { userName: 'odo', active: true },
      { userName: 'new@lab.test' },
    ]);
  });

  it.each([
    ['email\nshared@lab.test', 'could mean odo or pia'],
    ['email,externalId\nmira@lab.test,E2', 'another externalId'],
    ['userName,email\nmholt,mira@lab.test', 'may be the stored user mira'],
    ['UPN\nmira@lab.test', 'may be the stored user mira'],
    ['email,name\nada@lab.test,Ada King', 'same login and full name'],
  ])('is asked about for %j', async (text, question) => {
    const org = await organization();
    await org.import(`userName,email,externalId,name
mira,mira@lab.test,E1,
odo,shared@lab.test,,
pia,shared@lab.test,,
ada,,,Ada King`);
    const { status, body } = await org.upload(text);
    expect([status, body.report.problems]).toMatchObject([
      400,
      [{ message: expect.stringContaining(question) }],
    ]);
  });

  it.each([
    ['same', ['mholt']],
    ['new', ['mira', 'mholt']],
  ])('is settled by lookalikes=%s', async (lookalikes, names) => {
    const org = await organization();
    await org.addUser('mira', { email: 'mira@lab.test' });
    await org.import('userName,email\nmholt,mira@lab.test', { lookalikes });
    expect((await org.read()).users.map(({ userName }) => userName)).toEqual(names);
  });

  it('is not suspected in a second account that the file lists beside the first', async () => {
    const org = await organization();
    await org.addUser('mira', { email: 'mira@lab.test' });
    const report = await org.import('userName,email\nmira-adm,mira@lab.test\nmira,mira@lab.test');
    expect(report.users).toMatchObject({ created: 1, unchanged: 1 });
  });
});
