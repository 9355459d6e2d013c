import type { TestOrganization } from '../support/organization.js';
import { exited, type Installer, useInstaller } from './support/installer.js';
import type { Machine } from './support/machine.js';

const prepare = useInstaller();

let machine: Machine;
let organization: TestOrganization;
let ann: { id: string };
let settings: Installer['settings'];
let install: Installer['install'];
let expectRefusal: Installer['expectRefusal'];

const succeeded = (said = 'installed') => exited(0, said);

beforeEach(async () => {
  ({ machine, organization, ann, settings, install, expectRefusal } = await prepare());
});

describe('rollcall-sync install', () => {
  test('changes nothing when a setting is wrong', async () => {
    const { base } = organization.scim;
    // Should the check fail, these still lead nowhere but to the test's own server.
    const { port, origin } = new URL(settings.ROLLCALL_URL);
    for (const host of ['127.1', 'localhost.localhost']) {
      await expectRefusal('must be https', { ROLLCALL_URL: `http://${host}:${port}${base}` });
    }
    await expectRefusal('must be the SCIM endpoint', {
      ROLLCALL_URL: `http://localhost@127.0.0.1:${port}${base}`,
    });
    await expectRefusal('must be the SCIM endpoint', { ROLLCALL_URL: origin });
    await expectRefusal('ROLLCALL_TOKEN must', { ROLLCALL_TOKEN: 'a"b' });
    await expectRefusal('the server answered 401', { ROLLCALL_TOKEN: 'rollcall_scim_wrong' });
    await expectRefusal('ROLLCALL_GROUPS must', { ROLLCALL_GROUPS: '' });
    await expectRefusal('groups must name at least one group', { ROLLCALL_GROUPS: ',' });
    await expectRefusal('no group is named clutser', { ROLLCALL_GROUPS: 'clutser' });
    await expectRefusal('line break', { ROLLCALL_GROUPS: 'a\nROLLCALL_SUDO_GROUPS=a' });
    await expectRefusal('ROLLCALL_NSS must', { ROLLCALL_NSS: 'ldap' });
  });

  test('names the missing packages, and takes userdb where there is no libnss-cache', async () => {
    await machine.ok('rm /usr/sbin/visudo /usr/lib/*/libnss_cache.so*; ldconfig');
    await expectRefusal('packages: sudo libnss-cache', {
      ROLLCALL_NSS: 'cache',
      ROLLCALL_SUDO_GROUPS: 'ops',
    });
    expect(await install()).toMatchObject(succeeded());
    expect(await machine.ok('rollcall-sync status')).toMatch(/NSS: +userdb/);
  });

  test("stops at another key command, a broken sshd_config or nsscache's files", async () => {
    const command = 'AuthorizedKeysCommand /bin/true\nAuthorizedKeysCommandUser nobody\n';
    for (const [text, cause] of [
      [command, '/bin/true'],
      [`Match User git\n${command}`, '/bin/true'],
      ['Nonsense yes\n', "cannot validate sshd's configuration"],
    ]) {
      await machine.ok('cat >/etc/ssh/sshd_config.d/zz.conf', {}, text);
      await expectRefusal(cause!);
    }
    await machine.ok('rm /etc/ssh/sshd_config.d/zz.conf; echo bob:x:3000:3000::/:/bin/sh >/etc/passwd.cache');
    await expectRefusal("/etc/passwd.cache is another program's");
  });

  test('stops at a folder under which sshd would run no key command', async () => {
    await machine.ok('chmod 2775 /usr/local');
    await expectRefusal('chmod go-w /usr/local');
    await machine.ok('chmod 755 /usr/local; chown nobody /usr/local/sbin');
    await expectRefusal('chown root /usr/local/sbin');
  });

  test('can be repeated, with other settings or the saved ones, and a mistake keeps what works', async () => {
    await organization.addGroup('ops', [ann]);
    const configuration = () => machine.ok('cat /etc/nsswitch.conf /etc/pam.d/sshd /etc/ssh/sshd_config.d/*');
    await install({ ROLLCALL_SUDO_GROUPS: 'ops' });
    const first = await configuration();
    await machine.ok('rollcall-sync install; ls /etc/sudoers.d/rollcall-sync');
    expect(await configuration()).toBe(first);
    await expectRefusal('no group is named clutser', { ROLLCALL_GROUPS: 'clutser' });
    expect(
      await machine.ok(
        'grep -rlF "$TOKEN" /etc /var/lib/rollcall-sync /usr/local/sbin | xargs stat -c "%U %a"',
        { TOKEN: organization.token },
      ),
    ).toBe('root 600');

    expect(await install({ ROLLCALL_NSS: 'userdb', ROLLCALL_GROUPS: '*' })).toMatchObject(succeeded());
    expect(
      await machine.ok("find /etc/ /etc/sudoers.d -maxdepth 1 -name '*.cache.*' -o -path '*.d/rollcall*'"),
    ).toBe('');
    expect(await machine.login('ann')).toBe('ann');
  });

  test('works piped into a shell, with an sshd_config that includes nothing, and an empty group', async () => {
    await machine.ok(`cd /etc/ssh; sed -i /^Include/d sshd_config; cat sshd_config.d/test.conf >>sshd_config
      printf 'Match User git\\n  X11Forwarding no\\n' >>sshd_config`);
    const before = await machine.files();
    const empty = await organization.addGroup('empty');
    await machine.ok('sh -s install </run/script', { ...settings, ROLLCALL_GROUPS: 'empty' });
    expect(await machine.login('ann')).toBe('refused');
    await organization.ok('PUT', `/groups/${empty.id}/members/${ann.id}`);
    await machine.ok('rollcall-sync run');
    expect(await machine.login('ann')).toBe('ann');

    await organization.ok('DELETE', `/groups/${empty.id}`);
    expect(await machine.run('rollcall-sync run')).toMatchObject(succeeded('no group is named empty'));
    expect(await machine.login('ann')).toBe('refused');
    await machine.ok('rollcall-sync uninstall');
    expect(await machine.files()).toBe(before);
  });

  test("leaves the machine's own userdb records alone, and lets them win", async () => {
    await machine.ok(`mkdir /etc/userdb; cd /etc/userdb
      echo '{"userName":"ann","uid":4000,"gid":4000}' >ann.user; ln -s ann.user 4000.user`);
    const before = await machine.files();
    expect(await install({ ROLLCALL_NSS: 'userdb' })).toMatchObject(succeeded('left out user ann'));
    expect(await machine.ok('id -u ann; rollcall-sync keys ann; rollcall-sync uninstall')).toBe('4000');
    expect(await machine.files()).toBe(before);
  });

  test('schedules with systemd, else with cron, else says how', async () => {
    expect(await install()).toMatchObject(succeeded('/etc/cron.d/rollcall-sync'));
    const [, job] = /^\* \* \* \* \* root sleep \d+; (.*)$/.exec(
      await machine.ok('cat /etc/cron.d/rollcall-sync'),
    )!;
    await organization.ok('PATCH', `/users/${ann.id}`, { posix: { uid: 4321 } });
    expect(await machine.ok(`env -i PATH=/usr/bin:/bin sh -c '${job}'; id -u ann`)).toBe('4321');

    await machine.ok('rm /usr/sbin/cron');
    expect(await install()).toMatchObject(succeeded('schedule "/usr/local/sbin/rollcall-sync run"'));

    // No systemd runs here, so systemctl only notes what it is asked.
    await machine.ok(
      `mkdir -p /run/systemd/system; printf '#!/bin/sh\\necho "$*" >>/run/asked\\n' >/usr/bin/systemctl`,
    );
    expect(await install()).toMatchObject(succeeded('rollcall-sync.timer'));
    expect(await machine.run('systemd-analyze verify /etc/systemd/system/rollcall-sync.timer')).toEqual({
      code: 0,
      stdout: '',
      stderr: '',
    });
    await machine.ok('rollcall-sync uninstall');
    expect(await machine.ok('cat /run/asked')).toMatch(
      /reload.* ssh.service\n.*enable --now.*disable --now/s,
    );
    expect(await machine.ok("find /etc -name '*rollcall*'")).toBe('');
  });
});

describe('nsscache-keys', () => {
  beforeEach(async () => {
    await machine.ok((await organization.ok('GET', '/cluster')).nsscacheKeys);
  });

  test("prints exactly that user's keys, as nsscache writes them", async () => {
    const cache = String.raw`joann:['ssh-ed25519 JOANN ann']
ann:['from="::1,10.0.0.0/8" ssh-ed25519 ONE a:b, [c]', "ssh-ed25519 TWO ann's", 'command="echo \\"\'\\"" ssh-ed25519 THREE é\xa0\u200b\U000e0001']
anna:ssh-ed25519 PLAIN a:b
keyless:
1e1:['ssh-ed25519 NUMBER']
cut:['from="
root:['ssh-ed25519 LOCAL']
`;
    await machine.ok('cat >/etc/sshkey.cache', {}, cache);
    const keys = async (name: string) => (await machine.run('nsscache-keys "$USER"', { USER: name })).stdout;
    expect((await keys('ann')).split('\n')).toEqual([
      'from="::1,10.0.0.0/8" ssh-ed25519 ONE a:b, [c]',
      "ssh-ed25519 TWO ann's",
      'command="echo \\"\'\\"" ssh-ed25519 THREE é\xa0\u200b\u{e0001}',
      '',
    ]);
    expect(await keys('anna')).toBe('ssh-ed25519 PLAIN a:b\n');
    for (const name of ['', 'an', 'a.n', '.*', '\\141nn', 'keyless', '10e0', 'cut', 'root']) {
      expect([name, await keys(name)]).toEqual([name, '']);
    }
  });

  test("sshd lets ann's key in as ann, and not joann's", async () => {
    await machine.newKey('joann');
    await machine.ok(`for name in joann ann; do echo "$name:['$(cat /run/$name.key.pub)']"; done >/etc/sshkey.cache
      echo ann:x:2002:2002::/:/bin/sh >/etc/passwd.cache; echo 'ann:*:::::::' >/etc/shadow.cache
      sed -Ei 's/^(passwd|shadow):.*/& cache/' /etc/nsswitch.conf; kill -HUP "$(cat /run/sshd.pid)"`);
    expect([await machine.login('ann'), await machine.login('ann', 'joann')]).toEqual(['ann', 'refused']);
  });
});
