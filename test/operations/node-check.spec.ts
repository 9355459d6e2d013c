import { exited, useInstaller } from './support/installer.js';
import type { Machine } from './support/machine.js';
import { SYSTEMS } from './support/systems.js';

const prepare = useInstaller();

const DROP_INS = '/etc/ssh/sshd_config.d';
const AS_NOBODY = 'setpriv --reuid=nobody --regid=nogroup --clear-groups';
const verdict = (code: number, said: string) => ({ code, stdout: expect.stringContaining(said) });

/** Both check and the next run must name the cause. The run comes second, so check has to find it by itself. */
async function expectProblem(machine: Machine, cause: string) {
  const check = await machine.run('rollcall-sync check');
  expect(await machine.run('rollcall-sync run')).toMatchObject(exited(1, cause));
  expect(check).toMatchObject(verdict(1, cause));
}

describe('when logins break', () => {
  test.each(['cache', 'userdb'])('a rewritten nsswitch.conf is noticed with %s', async (nss) => {
    const { machine, organization, ann, install } = await prepare();
    await install({ ROLLCALL_NSS: nss });
    await machine.ok("sed -i 's/^shadow:.*/shadow: files # cache systemd/' /etc/nsswitch.conf");
    await expectProblem(machine, 'for: shadow;');
    expect(await machine.ok('rollcall-sync status')).toContain('problem: /etc/nsswitch.conf does not list');
    expect(await machine.run(`${AS_NOBODY} rollcall-sync check`)).toMatchObject(verdict(1, 'for: shadow;'));

    await machine.ok('rollcall-sync install; rollcall-sync check');
    expect(await machine.login('ann')).toBe('ann');

    await machine.ok("sed -Ei 's/^passwd: *files/& [NOTFOUND=return]/' /etc/nsswitch.conf");
    await expectProblem(machine, 'the system does not find the user ann');

    // The problem holds back no removal.
    await machine.ok("sed -i 's/^group:.*/group: files/' /etc/nsswitch.conf");
    await organization.ok('PATCH', `/users/${ann.id}`, { active: false });
    expect(await machine.run('rollcall-sync run')).toMatchObject(exited(1, 'for: group;'));
    expect(await machine.ok('rollcall-sync keys ann')).toBe('');
  });

  test.each(SYSTEMS)("a change to sshd's key command is noticed on %s", async (system) => {
    const { machine, install } = await prepare(system);
    expect(await install()).toMatchObject(exited(0, 'users who can log in: 1'));

    await machine.ok(`printf 'Match User ann\\nAuthorizedKeysCommand none\\n' >${DROP_INS}/zz.conf`);
    await expectProblem(machine, `sshd's key command is "none"`);
    await machine.ok(`echo Nonsense yes >${DROP_INS}/zz.conf`);
    await expectProblem(machine, "sshd's configuration is not valid");
    await machine.ok(`rm ${DROP_INS}/zz.conf ${DROP_INS}/*rollcall*`);
    await expectProblem(machine, `sshd's key command is "none"`);
    await machine.ok('rollcall-sync install; rollcall-sync check');
  });

  test('missing files, wrong permissions and a removed library are noticed', async () => {
    const { machine, install } = await prepare();
    await install();
    await machine.ok('rm -r /etc/rollcall-sync/generation.*');
    expect(await machine.run('rollcall-sync check')).toMatchObject(verdict(1, 'are missing'));
    await machine.ok('rollcall-sync run; chmod 700 /etc/rollcall-sync');
    await expectProblem(machine, 'not everyone can read them');
    await machine.ok('rollcall-sync install; chmod g+w /usr/local');
    await expectProblem(machine, 'chmod go-w /usr/local');
    await machine.ok('chmod g-w /usr/local; rm /usr/lib/*/libnss_cache.so*; ldconfig');
    await expectProblem(machine, 'libnss-cache is not installed');
  });
});

test('check passes only after a recent sync that worked, for root and for others', async () => {
  const { machine, organization, install } = await prepare();
  expect(await machine.run('sh /run/script check')).toMatchObject(exited(1, 'not installed'));
  await install();
  const expectVerdict = async (code: number, said: string) => {
    for (const prefix of ['', AS_NOBODY]) {
      expect(await machine.run(`${prefix} rollcall-sync check`)).toMatchObject(verdict(code, said));
    }
  };
  const setLastSync = (when: string) =>
    machine.ok(`date -u -d '${when}' '+%F %T UTC' >/var/lib/rollcall-sync/synced`);

  await setLastSync('-5 minutes');
  await expectVerdict(0, 'OK: last sync');
  for (const when of ['-11 minutes', '+1 day']) {
    await setLastSync(when);
    await expectVerdict(1, 'FAILED: no sync has worked in the last 10 minutes');
  }
  await machine.ok('rollcall-sync run; echo Something is odd. >>/etc/rollcall-sync/current/warnings');
  await expectVerdict(0, 'warning: Something is odd.');

  await organization.ok('DELETE', `/scim-tokens/${organization.tokenId}`);
  await machine.run('rollcall-sync run');
  await expectVerdict(1, 'the server answered 401');
});

describe('warnings', () => {
  test.each(['debian-12', 'newest-openssh'] as const)(
    'name the Allow or Deny setting that refuses users on %s',
    async (system) => {
      const { machine, organization, ann, group, install } = await prepare(system);
      await machine.ok('groupadd -g 1700 local-staff');
      const bob = await organization.addUser('bob', {
        posix: { gid: 1700 },
        sshKeys: [await machine.newKey('bob')],
      });
      await organization.ok('PUT', `/groups/${group.id}/members/${bob.id}`);
      await organization.addGroup('lab', [ann]);

      await machine.ok(`echo AllowGroups sudo >${DROP_INS}/allow.conf`);
      const { stderr } = await install();
      expect(stderr).toContain('AllowGroups in sshd_config refuses 2 of the users');
      expect(stderr).toContain('users who can log in: 0');

      const cases: [line: string, refused?: string][] = [
        ['AllowGroups sudo la?', 'bob'],
        ['AllowGroups local-*', 'ann'],
        ['AllowUsers root b.b a*@127.0.0.1', 'bob'],
        ['DenyGroups lab', 'ann'],
        ['DenyUsers bob ann@192.0.2.*', 'bob'],
        ['AllowGroups lab\nAllowGroups local-staff'],
      ];
      for (const [line, refused] of cases) {
        await machine.ok(`cat >${DROP_INS}/allow.conf`, {}, `${line}\n`);
        const warning = `${line.split(' ')[0]} in sshd_config refuses 1 of the users, such as ${refused}`;
        expect((await machine.ok('rollcall-sync status')).match(/\w+ in sshd_config.*/g)).toEqual(
          refused ? [warning] : null,
        );
        // sshd itself must agree.
        await machine.restartSshd();
        expect(await Promise.all([machine.login('ann'), machine.login('bob')])).toEqual(
          ['ann', 'bob'].map((name) => (name === refused ? 'refused' : name)),
        );
      }
    },
  );

  test('say that a copy of a deleted key in the home still logs in, until sshd stops reading it', async () => {
    const { machine, organization, ann, install } = await prepare();
    const warning = 'still logs in if the user has a copy in .ssh/authorized_keys';
    expect(await install()).toMatchObject(exited(0, warning));
    expect(await machine.ok('rollcall-sync status')).toContain(warning);
    expect(await machine.ok(`${AS_NOBODY} rollcall-sync status`)).toContain(warning);

    await machine.login('ann', 'ann', 'mkdir .ssh; cp /run/ann.key.pub .ssh/authorized_keys');
    await organization.ok('PATCH', `/users/${ann.id}`, { sshKeys: [] });
    expect(await machine.ok('rollcall-sync run 2>&1; rollcall-sync keys ann')).toBe('');
    expect(await machine.login('ann')).toBe('ann');

    await machine.ok(
      `printf 'Match Group cluster_users\\n  AuthorizedKeysFile none\\n' >${DROP_INS}/home.conf`,
    );
    await machine.restartSshd();
    expect(await machine.login('ann')).toBe('refused');
    await machine.ok(`echo AuthorizedKeysFile none >${DROP_INS}/home.conf`);
    expect(await machine.ok('rollcall-sync status')).not.toContain(warning);
  });
});
