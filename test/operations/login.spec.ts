import { addEveryoneTo, addManyUsers } from '../support/directory.js';
import type { TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { type Machine, startMachine } from './support/machine.js';
import { type Fault, startRelay, withEdit } from './support/relay.js';
import type { System } from './support/systems.js';

const context = useServer();

describe.each<[System, string]>([
  ['debian-12', 'cache'],
  ['debian-12', 'userdb'],
  ['debian-13', 'cache'],
  ['debian-13', 'userdb'],
  // This system differs from Debian 12 only in sshd, so one back end is enough.
  ['newest-openssh', 'cache'],
])('rollcall-sync on %s with ROLLCALL_NSS=%s', (system, nss) => {
  // For slow tests whose result does not depend on the system.
  const testOnDebian12 = system === 'debian-12' ? test : () => undefined;
  const describeOnDebian12 = system === 'debian-12' ? describe : () => undefined;

  let machine: Machine;
  let relay: Awaited<ReturnType<typeof startRelay>>;
  let organization: TestOrganization;
  let untouched: string;
  const users: Record<string, any> = {};
  const groups: Record<string, any> = {};
  const GECOS = `Änn "$(touch /tmp/pwned)" \\ %s \`id\` 物理`;

  const sync = () => machine.ok('rollcall-sync run');
  const status = () => machine.ok('rollcall-sync status');
  const join = (group: string, name: string) =>
    organization.ok('PUT', `/groups/${groups[group].id}/members/${users[name].id}`);
  const change = (name: string, body: object) => organization.ok('PATCH', `/users/${users[name].id}`, body);

  async function add(name: string, posix: object = {}, rest: object = {}, admitted = true) {
    const sshKeys = [await machine.newKey(name)];
    users[name] = await organization.addUser(name, { posix: { username: name, ...posix }, sshKeys, ...rest });
    if (admitted) await join('cluster', name);
  }

  beforeAll(async () => {
    machine = await startMachine(system);
    relay = await startRelay(context.url);
    organization = await context.createOrganization();
    await machine.ok(`useradd -m -u 1500 deploy; groupadd -g 1600 docker; groupadd -r -g 900 builders
      groupadd -g 1700 students; echo 'leftovers:x:1800:ghost' >>/etc/group
      echo '%admin ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/image`);
    for (const [name, gid] of Object.entries({ cluster: 5000, ops: 5001, lab: 5002 })) {
      groups[name] = await organization.addGroup(name, [], { posix: { gid } });
    }
    await add('joann', { uid: 2001 }, { displayName: 'Jöänn Ünïcödé 物理学' });
    await add('ann', { uid: 2002, home: '/home/änn', shell: '/bin/sh' }, { displayName: GECOS });
    await add('outsider', {}, {}, false);
    await add('disabled', {}, { active: false });
    await add('deploy');
    await join('lab', 'ann');
    await join('ops', 'joann');

    untouched = await machine.files();
    const { install } = await organization.ok('GET', '/cluster?groups=cluster&sudoGroups=ops');
    await machine.ok(install.replaceAll(context.url, relay.url), {
      ROLLCALL_TOKEN: organization.token,
      ROLLCALL_NSS: nss,
    });
  });
  afterEach(async () => {
    relay.fault = undefined;
    await machine.ok('if umount /etc/rollcall-sync; then rollcall-sync run; fi');
  });
  afterAll(() => Promise.all([machine?.stop(), relay?.stop()]));

  test('a member logs in with the right UID, groups and home', async () => {
    if (!machine.hasPam) await machine.ok('install -d -m 700 -o ann /home/änn');
    const session = 'id -u; id -gn; id -G | tr " " "\\n" | sort | xargs; pwd; stat -c "%U %a" .';
    expect(await machine.login('ann', 'ann', session)).toBe('2002\nann\n2002 5000 5002\n/home/änn\nann 700');
    expect(await machine.ok('getent passwd 2002')).toBe(`ann:x:2002:2002:${GECOS}:/home/änn:/bin/sh`);
    expect(await machine.ok('getent group lab; ls /tmp')).toBe('lab:x:5002:ann');
    expect(await status()).toMatch(/Last sync: +\d{4}-.*\nUsers: +2\nLast error: none\n/);
  });

  test.each([
    ["another's key", 'ann', 'joann'],
    ['an outsider', 'outsider', 'outsider'],
    ['a disabled user', 'disabled', 'disabled'],
    ["a local account's namesake", 'deploy', 'deploy'],
  ])('%s is refused', async (_, user, key) => {
    expect(await machine.login(user, key)).toBe('refused');
  });

  test('keys matches the whole name and nothing else', async () => {
    const keys = (name: string) => machine.ok('rollcall-sync keys "$USER"', { USER: name });
    expect(await keys('ann')).toBe(await machine.ok('cat /run/ann.key.pub'));
    for (const name of ['', 'an', 'nn', 'ANN', 'a.n', '.*', 'ann:2002', 'ann\n', '\\141nn', '-v', '2002']) {
      expect([name, await keys(name)]).toEqual([name, '']);
    }
  });

  test('only the members of the sudo groups get root, also after a rename', async () => {
    await add('sharer', { gid: 5001 });
    await organization.addGroup('admin', [users.ann], { posix: { name: 'admin' } });
    await organization.ok('PATCH', `/groups/${groups.ops.id}`, {
      displayName: 'SRE',
      posix: { name: 'sre' },
    });
    await sync();
    await machine.ok('visudo -c -f /etc/sudoers.d/rollcall-sync');
    const sudo = (name: string) => machine.login(name, name, 'sudo -n id -un || echo no');
    expect([await sudo('joann'), await sudo('ann'), await sudo('sharer')]).toEqual(['root', 'no', 'no']);
    await organization.ok('DELETE', `/groups/${groups.ops.id}/members/${users.joann.id}`);
    await sync();
    expect(await sudo('joann')).toBe('no');
  });

  test('local accounts win, by name and by number', async () => {
    const clashes: Record<string, [posix: object, reason: string]> = {
      byuid: [{ uid: 1500 }, 'UID 1500 belongs to the local account deploy'],
      dockergid: [{ gid: 1600 }, 'primary GID 1600 belongs to the local docker'],
      systemgid: [{ gid: 900 }, 'primary GID 900 belongs to the local builders'],
      deploygid: [{ gid: 1500 }, 'primary GID 1500 belongs to the local deploy'],
      ghost: [{}, '/etc/group or sudoers already gives that name privileges'],
      inetc: [{ home: '//etc/systemd/system/ssh.service.d' }, 'the home is in a place'],
      dotdot: [{ home: '/home/deploy/.ssh' }, 'the home is in a place'],
    };
    for (const [name, [posix]] of Object.entries(clashes)) await add(name, posix);
    await add('shared', { gid: 100 });
    await add('student', { gid: 1700 });
    await organization.addGroup('by name', [users.ann], { posix: { name: 'Docker' } });
    await organization.addGroup('by number', [users.ann], { posix: { name: 'harmless', gid: 1800 } });
    await sync();

    const said = await status();
    for (const [name, [, reason]] of Object.entries(clashes)) {
      expect(said).toContain(`left out user ${name}: ${reason}`);
      expect(await machine.ok(`getent passwd ${name} || rollcall-sync keys ${name}`)).toBe('');
    }
    expect(said).toContain('left out user deploy: a local account has that name');
    expect(said).toContain('left out group Docker: a local group has that name');
    expect(said).toContain('left out group harmless: GID 1800 belongs to the local leftovers');
    expect((await machine.ok('id -Gn ann')).split(' ').sort()).toEqual(['ann', 'cluster', 'lab']);
    expect(await machine.ok('id -gn shared; id -gn student')).toBe('users\nstudents');
    expect(await machine.ok('getent group cluster')).not.toMatch(/deploy|byuid/);
  });

  testOnDebian12('a local privilege waits for whoever last had the name', async () => {
    await add('away', { uid: 2100 });
    await sync();
    await machine.ok('gpasswd -a away docker');
    await change('away', { active: false });
    await sync();
    await change('away', { active: true, posix: { uid: 2101 } });
    await sync();
    expect(await status()).toContain('left out user away');
    await change('away', { posix: { uid: 2100 } });
    await sync();
    expect(await machine.login('away', 'away', 'id -Gn')).toContain('docker');
    await machine.ok('gpasswd -d away docker');
    await organization.ok('DELETE', `/users/${users.away.id}`);
    await sync();
  });

  test("the machine's admin may add someone to a local group", async () => {
    await machine.ok('gpasswd -a shared docker');
    await sync();
    expect(await machine.login('shared', 'shared', 'id -Gn')).toContain('docker');
    await machine.ok('gpasswd -d shared docker');
  });

  testOnDebian12(
    'an unchanged directory costs one 304, which hides neither a new local account nor lost files',
    async () => {
      await sync();
      relay.statuses.length = 0;
      await change('outsider', { displayName: 'Irrelevant' });
      await sync();
      expect(relay.statuses).toEqual([304]);

      await machine.ok('cp /etc/passwd /run; echo joann:x:1900:1900::/:/bin/sh >>/etc/passwd');
      expect(await machine.ok('rollcall-sync keys joann')).toBe('');
      await sync();
      expect(await status()).toContain('left out user joann');
      await machine.ok('cp /run/passwd /etc');

      const damages =
        nss === 'cache'
          ? ['rm /etc/passwd.cache', ': >/etc/passwd.cache']
          : ['rm /etc/userdb/ann.user', 'rm -r /etc/userdb'];
      for (const damage of [...damages, 'rm -r /etc/rollcall-sync/generation.*']) {
        await machine.ok(`rollcall-sync run; ${damage}; rollcall-sync run`);
        expect(await machine.ok('id -u ann; rollcall-sync keys ann | wc -l')).toBe('2002\n1');
      }
    },
  );

  describeOnDebian12('after a fault the old accounts keep working', () => {
    async function expectFailure(cause: string, command = 'rollcall-sync run') {
      const before = await machine.files();
      expect(await machine.run(command)).toMatchObject({ code: 1, stderr: expect.stringContaining(cause) });
      const outsideState = (files: string) => files.replace(/^.*\/var\/lib\/.*\n?/gm, '');
      expect(outsideState(await machine.files())).toBe(outsideState(before));
      expect(await status()).toContain(cause);
    }

    test.each<[string, Fault, string]>([
      ['503', (response) => response.writeHead(503).end(), 'the server answered 503'],
      [
        'a redirect',
        (response) => response.writeHead(302, { location: '/' }).end(),
        'the server answered 302',
      ],
      ["a proxy's page", (response) => response.end('<html>Sign in</html>'), 'not a snapshot'],
      ['an empty answer', (response) => response.end(), 'not a snapshot'],
      ['a cut-off body', (response, body) => response.end(body.subarray(0, -69)), 'wrong checksum'],
      [
        'a changed byte',
        (response, body) => response.end(String(body).replace('2002', '2003')),
        'wrong checksum',
      ],
      [
        'a dropped connection',
        (response, body) => response.write(body, () => response.destroy()),
        'cannot download',
      ],
      ['a newer format', withEdit('snapshot:1', 'snapshot:2'), 'newer format'],
      ['UID 0', withEdit('ann:2002', 'ann:0'), 'is not valid'],
      ['a name that is a path', withEdit(/:joann:/g, ':../joann:'), 'is not valid'],
    ])('%s', async (_, fault, cause) => {
      relay.fault = fault;
      await expectFailure(cause);
    });

    test('401, with the reason, and the next good run clears the error', async () => {
      const rename = (name: string, to: string) =>
        context.database.sql('UPDATE organizations SET name = $2 WHERE name = $1', [name, to]);
      await rename(organization.name, 'elsewhere');
      await expectFailure('the server answered 401: A valid SCIM token').finally(() =>
        rename('elsewhere', organization.name),
      );
      await sync();
      expect(await status()).toContain('Last error: none');
    });

    test('a full disk, wherever it fills', async () => {
      await change('ann', { posix: { shell: '/bin/bash' } });
      await machine.ok(`cp -a /etc/rollcall-sync /run/kept; mount -t tmpfs -o size=1m,mode=755 tmpfs /etc/rollcall-sync
        cp -a /run/kept/. /etc/rollcall-sync; cat /dev/zero >/etc/rollcall-sync/filler || :`);
      let failures = 0;
      while ((await machine.run('rollcall-sync run')).code !== 0) {
        expect(await status()).toContain('No space left on device');
        expect(await machine.ok('getent passwd ann; rollcall-sync keys ann')).toMatch(
          /:\/bin\/sh\nssh-ed25519/,
        );
        await machine.ok('truncate -s -4096 /etc/rollcall-sync/filler');
        failures++;
      }
      expect(failures).toBeGreaterThan(3);
      expect(await machine.login('ann', 'ann', 'echo $SHELL')).toBe('/bin/bash');
    });

    test('two runs at once, and kill -9 of the first; the token is in no arguments', async () => {
      const stalled = new Promise((resolve) => (relay.fault = resolve));
      const first = machine.run('echo $$ >/run/first.pid; exec rollcall-sync run >/dev/null 2>&1');
      await stalled;
      const everyCommand = await machine.ok('cat /proc/[0-9]*/cmdline 2>/dev/null || :');
      expect(everyCommand).toContain('posix-snapshot');
      expect(everyCommand).not.toContain(organization.token);
      expect(await machine.run('rollcall-sync run')).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('another run is under way'),
      });
      await machine.ok('kill -9 "$(cat /run/first.pid)"');
      await first;
      relay.fault = undefined;
      await sync();
    });

    test('kill -9 before each step that changes a file', async () => {
      // Stands in for these tools, and kills the run at the chosen call.
      await machine.ok(
        'mkdir /run/killers; cd /run/killers; cat >tool; chmod +x tool; for name in mv rm ln sync; do ln -s tool $name; done',
        {},
        `#!/bin/sh
         echo >>/run/calls
         [ "$(wc -l </run/calls)" -lt "$STEP" ] || { kill -9 "$RUN"; exit 1; }
         exec "/bin/\${0##*/}" "$@"`,
      );
      let step = 0;
      for (let code; code !== 0;) {
        await change('joann', { displayName: 'Jö'.repeat(++step) });
        ({ code } = await machine.run(
          ': >/run/calls; RUN=$$ PATH=/run/killers:$PATH exec rollcall-sync run',
          {
            STEP: String(step),
          },
        ));
        expect(await machine.ok('id -u ann; id -un 2002; rollcall-sync keys ann | wc -l')).toBe(
          '2002\nann\n1',
        );
        await sync();
        expect(await machine.ok('getent passwd joann')).toContain(`:${'Jö'.repeat(step)}:`);
      }
      expect(step).toBeGreaterThan(5);
    });
  });

  test('every name and id resolves, after long and non-ASCII lines and beyond 2³¹', async () => {
    await add('2024cs117', { uid: 3_000_000_000 });
    await add('next', { uid: 3_000_000_001 });
    await addManyUsers(context.database, organization.name, 700);
    await addEveryoneTo(context.database, (groups.all = await organization.addGroup('all')).id);
    await context.database.sql(
      `DELETE FROM memberships USING users WHERE seq = user_seq AND posix_name !~ '^user|^2024'
      AND group_seq = (SELECT seq FROM groups WHERE id = $1)`,
      [groups.all.id],
    );
    await machine.ok('ROLLCALL_GROUPS=cluster,all rollcall-sync install');
    const names = Array.from({ length: 700 }, (_, index) => `user${index + 1}`);
    const lines = names.map((name, index) => `${name}:${200_001 + index}`).join('\n');
    expect(await machine.ok(`getent passwd ${names.join(' ')} | cut -d: -f1,3`)).toBe(lines);
    expect(await machine.ok('getent passwd $(seq 200001 200700) | cut -d: -f1,3')).toBe(lines);
    expect((await machine.ok('getent group all | cut -d: -f4')).split(',').sort()).toEqual(
      ['2024cs117', ...names].sort(),
    );
    expect(await machine.ok('id -un 3000000000; id -un 3000000001')).toBe('2024cs117\nnext');
    expect(await machine.login('2024cs117', '2024cs117', 'id -un; id -gn')).toBe('2024cs117\n2024cs117');
  });

  test('whoever is disabled is gone after the next run, whatever is in their own authorized_keys', async () => {
    await machine.ok('install -D -o student -m 600 /run/student.key.pub /home/student/.ssh/authorized_keys');
    await change('student', { active: false });
    await sync();
    expect(await machine.login('student')).toBe('refused');
    expect(await machine.ok('getent group cluster')).not.toContain('student');
  });

  test('sshd without PAM does not take the accounts for locked', async () => {
    await machine.restartSshd('-o UsePAM=no');
    expect(await machine.login('ann')).toBe('ann');
    await machine.restartSshd();
  });

  test('logins go on with the server down', async () => {
    await relay.stop();
    expect((await machine.run('rollcall-sync run')).code).toBe(1);
    expect(await machine.login('ann')).toBe('ann');
  });

  test('uninstall leaves the files as they were', async () => {
    await machine.ok('rollcall-sync uninstall');
    // gpasswd keeps copies of the files that it has changed.
    const withoutCopies = (files: string) => files.replace(/^.*\/etc\/g(roup|shadow)-.*\n/gm, '');
    expect(withoutCopies(await machine.files())).toBe(withoutCopies(untouched));
    expect(await machine.login('ann')).toBe('refused');
  });
});
