import { truncate } from 'node:fs/promises';
import { runCommand } from '../support/command.js';
import { openOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';
import { directoryOf, transferOrganization, useFolders } from '../support/transfer.js';

const context = useServer();
const folderWith = useFolders();
const runImport = (org: string, args: string[], input?: string) =>
  runCommand(['import', '--org', org, ...args], { DATABASE_URL: context.database.url }, input);
const exists = async (name: string) =>
  (await context.admin.get(`/api/organizations/${name}/scim`)).status === 200;

const [ADA_KEY, BOB_KEY] = [`from="10.0.0.0/8" ${ed25519Key('ada')}`, ed25519Key('bob')];
const MACHINE = {
  passwd: `root:x:0:0:root:/root:/bin/bash
nobody:x:65534:65534:nobody:/nonexistent:/usr/sbin/nologin
slurm:x:64030:64030::/nonexistent:/usr/sbin/nologin

# people
ada:x:1001:1001:Ada King,Room 1,,:/home/ada:/bin/zsh
bob:x:1002:1002:Bob:/users/bob:/bin/bash
cy:x:1003:100::/home/cy:/bin/bash
+::::::
`,
  group: `root:x:0:
sudo:x:27:ada
users:x:100:
nogroup:x:65534:
ada:x:1001:ada
bob:x:1002:cy
dev:x:2000:ada,bob,root,gone
`,
  'keys/ada': `# laptop\r\n\r\n${ADA_KEY}\r\n`,
  'keys/bob/.ssh/authorized_keys': `${BOB_KEY}\n${BOB_KEY}\n`,
  'keys/root': 'not a key',
  'keys/cy.pub': BOB_KEY,
};
const machineArgs = (path: (name: string) => string) => [
  '--passwd',
  path('passwd'),
  '--group',
  path('group'),
  '--keys',
  path('keys'),
];

describe('passwd, group and key files', () => {
  it('become a new organization with the same people, once', async () => {
    const args = machineArgs(await folderWith(MACHINE));
    const plan = await runImport('machine', [...args, '--dry-run']);
    expect([plan.code, await exists('machine')]).toEqual([0, false]);
    expect(plan.stdout).toContain('create user ada (line 6): UID 1001');

    const { code, stdout } = await runImport('machine', args);
    expect(code).toBe(0);
    expect(stdout).toContain('skip user root (line 1): system account, UID 0');
    expect(stdout).toContain("skip group ada (line 5): a user's private group");
    expect(stdout).toMatch(/system groups, though people are in them.*: sudo, users\./);
    expect(stdout).toMatch(/Members left out.*: gone in dev\./);
    expect(stdout).toMatch(/Not named after a user.*: cy\.pub\./);
    expect(await directoryOf(await openOrganization(context.admin, 'machine'))).toMatchObject({
      passwd: [
        'ada:x:1001:1001:Ada King:/home/ada:/bin/zsh',
        'bob:x:1002:1002:Bob:/users/bob:/bin/bash',
        'cy:x:1003:100:cy:/home/cy:/bin/bash',
      ],
      group: ['bob:x:1002:cy', 'dev:x:2000:ada,bob'],
      users: [{ keys: [ADA_KEY] }, { keys: [BOB_KEY] }, { keys: [] }],
    });

    expect(JSON.parse((await runImport('machine', [...args, '--json'])).stdout)).toMatchObject({
      users: { created: 0, updated: 0, unchanged: 3, skipped: 3 },
      groups: { created: 0, updated: 0, unchanged: 2, skipped: 5 },
    });
  });

  it('follow the machine, down to --min-id', async () => {
    const org = await transferOrganization(context.admin);
    await runImport(org.name, machineArgs(await folderWith(MACHINE)));
    const later = await folderWith({
      passwd: MACHINE.passwd,
      group: MACHINE.group.replace(':cy', ':').replace('ada,bob', 'bob'),
      'keys/ada': '',
    });
    await runImport(org.name, [...machineArgs(later), '--min-id', '100']);
    expect(await org.read()).toMatchObject({
      group: ['bob:x:1002:', 'dev:x:2000:bob', 'users:x:100:'],
      users: [{ keys: [] }, { keys: [BOB_KEY] }, { keys: [] }],
    });
  });

  it('name file, line and cause of each bad line, repeat no secret, and leave nothing behind', async () => {
    const path = await folderWith({
      passwd:
        'ada:$6$secret:1001:1001::/home/ada:/bin/sh\nbob:$6$secret:x:1002::/home/bob:/bin/sh\n$6$secret',
      group: '\ndev:$6$secret:2000',
      'keys/ada': '\n-----BEGIN RSA PRIVATE KEY-----\nsecret\n-----END RSA PRIVATE KEY-----\n',
    });
    const { code, stdout, stderr } = await runImport('broken', machineArgs(path));
    expect([code, await exists('broken')]).toEqual([1, false]);
    expect(stderr.trimEnd().split('\n')).toEqual([
      expect.stringContaining(`${path('group')}:2: A group line has 4 fields`),
      expect.stringContaining(`${path('keys/ada')}:2: ada: the SSH key is a private key`),
      expect.stringContaining(`${path('passwd')}:2: bob: uid must be a whole number`),
      expect.stringContaining(`${path('passwd')}:3: A passwd line has 7 fields`),
      expect.stringContaining('Nothing was imported, because of 4 problems'),
    ]);
    expect(stdout + stderr.replace('Keep it secret', '')).not.toContain('secret');
  });
});

describe('one file', () => {
  it('can come from standard input, and cannot steer the terminal', async () => {
    const org = await transferOrganization(context.admin);
    const file = 'userName,\x1b[2Jnote\nada,\nb\x1b[2Job,';
    expect((await runImport(org.name, ['-', '--dry-run'], file)).code).toBe(1);
    expect((await runImport(org.name, ['-'], 'mail,\x1bemail\na@x,b@x')).stderr).toContain(
      '"\\u001bemail" and "mail" both mean',
    );
    const { code, stdout, stderr } = await runImport(org.name, ['-', '--skip-invalid'], file);
    expect([code, stderr]).toEqual([
      0,
      expect.stringContaining('standard input:3: userName must not hold control'),
    ]);
    expect(stdout).toContain('Columns not used: \\u001b[2Jnote');
    expect(stdout + stderr).not.toContain('\x1b');
    expect((await org.read()).users).toMatchObject([{ userName: 'ada' }]);
  });

  it('takes meanings from its options, and says plainly that a mistyped organization is new', async () => {
    await context.createOrganization('physics');
    const args = [
      '-',
      '--column',
      'Kennung=userName',
      '--column',
      'Stand=active',
      '--status',
      'weg=disabled',
      '--add-only',
    ];
    const { code, stdout } = await runImport('phyiscs', args, 'Kennung,Stand\nada,weg');
    expect([code, stdout]).toEqual([
      0,
      expect.stringMatching(/^The organization phyiscs is new.*nearest is physics/),
    ]);
    expect(stdout).toContain('create user ada (line 2): new UID, disabled');
  });

  it('takes --yes, and no piped answer, as confirmation', async () => {
    const org = await transferOrganization(context.admin);
    await org.import('userName\nada\nbob\ncy');
    const args = [(await folderWith({ file: 'userName\nada' }))('file'), '--deactivate-missing'];
    expect(await runImport(org.name, args, 'y\n')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/2 of 3 .*--yes/),
    });
    expect((await org.read()).users.map(({ active }) => active)).toEqual([true, true, true]);
    expect((await runImport(org.name, [...args, '--yes'])).code).toBe(0);
    expect((await org.read()).users.map(({ active }) => active)).toEqual([true, false, false]);
  });

  it('is refused in one plain line when it is missing, too large or not given', async () => {
    const path = await folderWith({ huge: '' });
    await truncate(path('huge'), 2001 * 2 ** 20);
    const cases: [string[], string][] = [
      [[path('absent')], 'no such file'],
      [[path('huge')], 'larger than 2000 MiB'],
      [[], 'Give either'],
    ];
    for (const [args, cause] of cases) {
      expect(await runImport('acme', args)).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(`^rollcall: .*${cause}.*\n$`),
      });
    }
  });
});
