import { readFileSync } from 'node:fs';
import { useServer } from '../support/server.js';
import { ed25519Key, keyLine } from '../support/ssh-keys.js';
import { transferOrganization } from '../support/transfer.js';

const context = useServer();
const organization = () => transferOrganization(context.admin);

const ldif = (...entries: string[]) => entries.join('\n\n');
const account = (name: string, uid: number, ...more: string[]) =>
  [`dn: uid=${name},dc=x`, 'objectClass: posixAccount', `uid: ${name}`, `uidNumber: ${uid}`, ...more].join(
    '\n',
  );
const group = (name: string, ...more: string[]) =>
  [`dn: cn=${name},dc=x`, 'objectClass: posixGroup', `cn: ${name}`, ...more].join('\n');

// Both fixtures are OpenLDAP's own output for one small directory; ldapsearch ran with paging.
it.each(['slapcat', 'ldapsearch'])(
  'imports the output of %s to the same passwd and group lines',
  async (tool) => {
    const org = await organization();
    const report = await org.import(readFileSync(new URL(`fixtures/${tool}.ldif`, import.meta.url)));
    const { passwd, group, users } = await org.read();
    expect(passwd).toEqual([
      'ada:x:1001:1001:Ada Lovelace:/home/ada:/bin/bash',
      'jose:x:1002:2000:José Müller:/home/jose:/bin/zsh',
      'grace:x:1003:2000:Grace Hopper:/home/grace:/bin/bash',
    ]);
    expect(group).toEqual(['research:x:2000:ada,jose,grace', 'slurm-users:x:2001:ada,jose', 'empty:x:2002:']);
    expect(users).toMatchObject([
      {
        active: true,
        keys: [expect.stringMatching(/^ssh-ed25519 \S+ ada@laptop$/), expect.stringMatching(/^from="10/)],
      },
      { active: true, keys: [expect.stringMatching(/^ecdsa-\S+ \S+ José$/)] },
      { active: false, keys: [] },
    ]);
    const stored = await context.database.sql(
      'SELECT u::text FROM users u UNION ALL SELECT a::text FROM audit_events a',
    );
    expect(JSON.stringify([report, stored])).not.toMatch(/SSHA|e1NTSEF9/);
  },
);

it('gives names and ids to users and groups that have none, and flattens nested groups', async () => {
  const org = await organization();
  await org.import(
    ldif(
      'dn: CN=All Staff,DC=x\nobjectClass: group\ncn: All Staff\nmember: cn=Lab,dc=x',
      group('Lab', 'gidNumber: 70000', 'member: CN=Ada King,DC=x', 'member: CN=All Staff,DC=x'),
      'dn: CN=Ada King,DC=x\nobjectClass: user\ncn: Ada King\nsAMAccountName: Ada.King',
    ),
  );
  expect(await org.read()).toMatchObject({
    passwd: ['ada.king:x:70002:70002:Ada King:/home/ada.king:/bin/bash'],
    group: ['all_staff:x:70001:ada.king', 'Lab:x:70000:ada.king'],
  });
});

it('skips root and nobody, and other low ids only when asked', async () => {
  const file = ldif(
    account('root', 0),
    account('nobody', 65534),
    account('old', 501),
    group('wheel', 'gidNumber: 10'),
  );
  const org = await organization();
  expect((await org.import(file, { minId: 1000 })).users).toMatchObject({ created: 0, skipped: 3 });
  expect(await org.import(file)).toMatchObject({ users: { created: 1, skipped: 2 }, groups: { skipped: 1 } });
});

it('names the line of a bad value, and leaves a bad key out alone', async () => {
  const org = await organization();
  const key = ed25519Key();
  const file = ldif(
    account('ada', 1001, `sshPublicKey: ${keyLine('ssh-dss', 'old')}`, `sshPublicKey: ${key}`),
    account('bob', 1002, 'loginShell: bash'),
    account('cy', 1003, 'sshPublicKey:< file:///keys/cy'),
  );
  const { problems } = await org.import(file, { skipInvalid: 'true' });
  expect(problems).toEqual([
    { line: 5, message: expect.stringContaining('ada: the SSH key is of a type that is not accepted') },
    { line: 12, message: 'bob: shell must be an absolute path' },
    { line: 18, message: expect.stringContaining('never opened') },
  ]);
  expect((await org.read()).users).toMatchObject([{ userName: 'ada', keys: [key] }]);
});

it("does not hand a duplicate's memberships to its namesake", async () => {
  const org = await organization();
  const namesake = account('ada', 1002).replace('dc=x', 'ou=admins,dc=x');
  await org.import(
    ldif(
      account('ada', 1001),
      namesake,
      group('admins', 'gidNumber: 2000', 'member: uid=ada,ou=admins,dc=x'),
    ),
    { skipInvalid: 'true' },
  );
  expect((await org.read()).group).toEqual(['admins:x:2000:']);
});

describe('as a sync', () => {
  const [first, second] = [`sshPublicKey: ${ed25519Key()}`, `sshPublicKey: ${ed25519Key()}`];
  const BEFORE = ldif(
    account('ada', 1001, 'mail: ada@x', 'nsAccountLock: TRUE', first),
    account('bob', 1002, 'mail: bob@x', first, second),
    group('dev', 'gidNumber: 2000', 'memberUid: ada', 'memberUid: bob'),
  );

  it('removes what one entry has lost, and keeps what no entry mentions', async () => {
    const org = await organization();
    await org.import(BEFORE);
    await org.import(
      ldif(
        account('ada', 1001),
        account('bob', 1002, 'nsAccountLock: TRUE', second, first),
        group('dev', 'memberUid: bob'),
      ),
    );
    expect(await org.read()).toMatchObject({
      users: [
        { email: 'ada@x', active: true, keys: [] },
        { email: 'bob@x', active: false, keys: [first.slice(14), second.slice(14)] },
      ],
      group: ['dev:x:2000:bob'],
    });
  });

  it('keeps the names and the members that were given in Rollcall', async () => {
    const org = await organization();
    const [ada, local] = [
      await org.addUser('ada@example.org', { posix: { uid: 1001 } }),
      await org.addUser('local'),
    ];
    await org.addGroup('Developers', [ada, local], { posix: { name: 'dev', gid: 2000 } });
    const { notes } = await org.import(BEFORE);
    expect(await org.read()).toMatchObject({
      users: [{ userName: 'ada@example.org' }, { userName: 'local' }, { userName: 'bob' }],
      groups: [{ displayName: 'Developers', members: ['ada', 'local', 'bob'] }],
    });
    expect(notes).toContainEqual(expect.stringMatching(/keep members.*Developers/));
  });

  it('takes a file of groups alone to be about the stored users', async () => {
    const org = await organization();
    await org.import(BEFORE);
    const { notes } = await org.import(group('dev', 'member: uid=bob,ou=people,dc=x', 'memberUid: gone'));
    expect((await org.read()).group).toEqual(['dev:x:2000:bob']);
    expect(notes).toEqual([expect.stringMatching(/^Members left out.*gone in dev/)]);
  });

  it.each([
    [group('dev', 'gidNumber: 2001'), 'the GID would change from 2000 to 2001'],
    [group('ops', 'gidNumber: 2000'), 'the GID 2000 belongs to dev'],
    [ldif(group('a', 'gidNumber: 3000'), group('b', 'gidNumber: 3000')), 'the GID 3000 is already on line 1'],
  ])('refuses a clash of groups: %#', async (file, cause) => {
    const org = await organization();
    await org.import(BEFORE);
    expect((await org.upload(file)).body.report.problems).toMatchObject([
      { message: expect.stringContaining(cause) },
    ]);
  });
});
