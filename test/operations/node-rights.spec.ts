// What a machine already grants to a name or a number must not fall to a directory user. See docs/machine-safety.md.
import { exited, type Installer, useInstaller } from './support/installer.js';

const prepare = useInstaller();

let installer: Installer;
let machine: Installer['machine'];
let organization: Installer['organization'];

beforeEach(async () => {
  installer = await prepare();
  ({ machine, organization } = installer);
});

const ROOT = 'ALL=(ALL) NOPASSWD: ALL';
const sync = () => machine.ok('rollcall-sync run');
const status = () => machine.ok('rollcall-sync status');
const write = (file: string, text: string) =>
  machine.ok(`mkdir -p "$(dirname ${file})"; cat >${file}`, {}, `${text}\n`);
/** "root" if the user can log in and use sudo, "no" if they can only log in, and otherwise "refused". */
const sudo = (name: string) => machine.login(name, name, 'sudo -n id -un || echo no');
const disable = ({ id }: { id: string }) => organization.ok('PATCH', `/users/${id}`, { active: false });

async function install(changes?: Record<string, string>) {
  const result = await installer.install(changes);
  expect(result).toMatchObject(exited(0, 'installed'));
  return result.stderr;
}

async function addMember(name: string, posix: object = {}) {
  const user = await organization.addUser(name, { posix, sshKeys: [await machine.newKey(name)] });
  await organization.ok('PUT', `/groups/${installer.group.id}/members/${user.id}`);
  return user;
}

describe('rights that the machine already gives', () => {
  test.each([
    ['a rule that does not end in ALL', `%ops ${ROOT}, !/usr/bin/passwd`],
    ['an included file', '@include /etc/more-sudoers'],
    ['the second alias of a line', `User_Alias A = x : B = %ops\nB ${ROOT}`],
  ])('a new group does not get them from %s', async (_, rule) => {
    await write('/etc/more-sudoers', `%ops ${ROOT}`);
    await write('/etc/sudoers.d/local', rule);
    await organization.addGroup('ops', [installer.ann]);
    const said = await install();
    expect(await sudo('ann')).toBe('no');
    expect(said).toMatch(/left out group ops: sudoers .* add %ops to ROLLCALL_TRUSTED_NAMES/);
  });

  test('a group that a rule only limits is kept, so that the limit holds', async () => {
    await write('/etc/sudoers.d/local', `ALL, !%students ${ROOT}`);
    await organization.addGroup('students', [installer.ann]);
    await addMember('bob');
    await install();
    expect([await sudo('ann'), await sudo('bob')]).toEqual(['no', 'root']);
  });

  test('polkit, access.conf and a package that is not yet installed count too', async () => {
    await write('/etc/polkit-1/rules.d/10-local.rules', 'if (subject.isInGroup("power")) return "yes";');
    await write('/etc/security/access.d/local.conf', '+:(night):ALL');
    for (const name of ['power', 'night', 'docker'])
      await organization.addGroup(name, [installer.ann], { posix: { name } });
    expect((await install()).match(/(?<=left out group )\w+/g)).toEqual(['power', 'night', 'docker']);
    expect(await machine.ok('getent group power night docker || :')).toBe('');
    expect(await machine.login('ann')).toBe('ann');
  });

  test.each(['this script', 'the last release'])(
    'a sudo group that %s installed loses root when it is no longer a sudo group',
    async (first) => {
      await write('/etc/sudoers.d/image', `%admin ${ROOT}`);
      await organization.addGroup('admin', [installer.ann], { posix: { name: 'admin' } });
      if (first === 'the last release') await installer.installLastRelease({ ROLLCALL_SUDO_GROUPS: 'admin' });
      await install({ ROLLCALL_SUDO_GROUPS: 'admin' });
      expect(await sudo('ann')).toBe('root');
      await install();
      expect(await sudo('ann')).toBe('no');
    },
  );

  test('so does one that the upgrade itself takes off the list, also at later syncs', async () => {
    await write('/etc/sudoers.d/image', `%admin ${ROOT}`);
    await organization.addGroup('admin', [installer.ann], { posix: { name: 'admin' } });
    await installer.installLastRelease({ ROLLCALL_SUDO_GROUPS: 'admin' });
    await install();
    await addMember('bob');
    await sync();
    expect(await sudo('ann')).toBe('no');
  });

  test('ROLLCALL_TRUSTED_NAMES lets names take them, for as long as it lists them', async () => {
    await machine.ok('echo operators:x:1800:ops1 >>/etc/group');
    await write('/etc/sudoers.d/local', `%helpdesk ${ROOT}`);
    await addMember('ops1');
    await organization.addGroup('helpdesk', [installer.ann]);
    await installer.expectRefusal('ROLLCALL_TRUSTED_NAMES must', { ROLLCALL_TRUSTED_NAMES: 'ops1 *' });
    await install({ ROLLCALL_TRUSTED_NAMES: 'ops1, %helpdesk' });
    await addMember('bob');
    await machine.ok('rollcall-sync run; rollcall-sync install');
    expect(await machine.login('ops1', 'ops1', 'id -Gn')).toContain('operators');
    expect(await sudo('ann')).toBe('root');

    await machine.ok('ROLLCALL_TRUSTED_NAMES= rollcall-sync install');
    expect([await sudo('ann'), await sudo('ops1')]).toEqual(['no', 'refused']);
  });

  test('a rule for a UID stays with the user who had it, also after a rename', async () => {
    const bob = await addMember('bob', { uid: 2002 });
    await install();
    await write('/etc/sudoers.d/local', `#2002, #2003 ${ROOT}`);
    await addMember('carol', { uid: 2003 });
    await sync();
    expect([await sudo('bob'), await sudo('carol')]).toEqual(['root', 'refused']);
    await organization.ok('PATCH', `/users/${bob.id}`, { posix: { username: 'robert' } });
    await sync();
    expect(await machine.login('robert', 'bob', 'sudo -n id -un')).toBe('root');
  });

  test("no home is created inside a local account's home, even through a link", async () => {
    await machine.ok('useradd -m deploy; ln -s /home /people');
    await addMember('direct', { home: '/home/deploy/bin' });
    await addMember('linked', { home: '/people/deploy/bin' });
    await install();
    expect([await machine.login('direct'), await machine.login('linked')]).toEqual(['refused', 'refused']);
    expect(await status()).toContain(
      'left out user direct: the home overlaps that of the local account deploy',
    );
  });

  test('an upgrade keeps the users and rights that the last release let in', async () => {
    await machine.ok('useradd -m deploy; groupadd -g 1700 students');
    await write('/etc/sudoers.d/local', '%ops, %students ALL=(ALL) NOPASSWD: /usr/bin/id');
    await addMember('student', { gid: 1700, home: '/home/deploy/student' });
    await organization.addGroup('ops', [installer.ann]);
    await installer.installLastRelease();
    expect(await install()).toContain(
      'Move the homes that overlap that of the local account deploy: student',
    );
    await addMember('bob');
    await sync();
    expect([await sudo('ann'), await sudo('student')]).toEqual(['root', 'root']);
  });
});

describe('beside another NSS source', () => {
  // With our accounts in userdb, libnss-cache is a real second source.
  const USERDB = { ROLLCALL_NSS: 'userdb', ROLLCALL_SUDO_GROUPS: 'ops' };
  const otherAccounts = (...accounts: [name: string, uid: number][]) =>
    write('/etc/passwd.cache', accounts.map(([name, uid]) => `${name}:x:${uid}:100::/:/bin/sh`).join('\n'));
  const sudoAs = (uid: number) =>
    machine.ok(`setpriv --reuid ${uid} --regid 100 --clear-groups sudo -n id -un || echo no`);

  beforeEach(async () => {
    await machine.ok(`sed -Ei 's/^(passwd|group|shadow):.*/\\1: files cache/' /etc/nsswitch.conf
      echo 'theirs:*:::::::' >/etc/shadow.cache`);
    await organization.addGroup('ops', [await addMember('bob', { uid: 2002 })]);
  });

  test('its account does not get the sudo rule for its UID, whichever came first', async () => {
    await otherAccounts(['theirs', 2002]);
    const said = await install(USERDB);
    expect(await sudoAs(2002)).toBe('no');
    expect(said).toContain('left out user bob: the NSS source cache has theirs with UID 2002');

    await otherAccounts(['theirs', 3000]);
    await sync();
    expect(await sudo('bob')).toBe('root');

    await otherAccounts(['theirs', 2002]);
    expect(await machine.ok('rollcall-sync keys bob')).toBe('');
    await sync();
    expect(await sudoAs(2002)).toBe('no');
  });

  test('a user who is in both under one name and UID keeps working', async () => {
    await otherAccounts(['bob', 2002]);
    await install(USERDB);
    expect(await sudo('bob')).toBe('root');
  });

  test('while it hangs, removals go on and nobody is added', async () => {
    await install(USERDB);
    await disable(installer.ann);
    await addMember('carol');
    await write(
      '/usr/local/sbin/getent',
      // Exit code 124 is what timeout gives.
      '#!/bin/sh\n[ "$2" != cache ] || exit 124\nexec /usr/bin/getent "$@"',
    );
    await machine.ok('chmod +x /usr/local/sbin/getent');
    expect(await machine.run('rollcall-sync run')).toMatchObject(exited(1, 'source cache does not answer'));
    expect([await sudo('ann'), await sudo('bob'), await sudo('carol')]).toEqual([
      'refused',
      'root',
      'refused',
    ]);
  });

  test('a clash is remembered while its server is down', async () => {
    await write(
      '/usr/local/sbin/getent',
      `#!/bin/sh
       [ "$2" = ldap ] || exec /usr/bin/getent "$@"
       case "$4 $* " in passwd*' 2002 '*) cat /run/ldap 2>/dev/null ;; esac
       exit 2`,
    );
    await machine.ok(`chmod +x /usr/local/sbin/getent; echo theirs:x:2002:100::/:/bin/sh >/run/ldap
      sed -Ei 's/ cache$/ ldap/' /etc/nsswitch.conf`);
    await install(USERDB);
    await machine.ok('rm /run/ldap; rollcall-sync run');
    await addMember('carol');
    await sync();
    expect(await sudo('bob')).toBe('refused');
    await install(USERDB);
    expect(await sudo('bob')).toBe('root');
  });
});

describe('faults', () => {
  test('a sudo group whose GID is taken still gives sudo, and one with no members here is reported', async () => {
    await machine.ok('groupadd -g 5001 taken');
    await organization.addGroup('ops', [installer.ann], { posix: { gid: 5001 } });
    await organization.addGroup('outsiders', [await organization.addUser('outsider')]);
    const said = await install({ ROLLCALL_SUDO_GROUPS: 'ops,outsiders' });
    expect(await sudo('ann')).toBe('root');
    expect(said).toContain('The sudo group ops is left out');
    expect(said).toContain('Nobody gets sudo from the group outsiders');
  });

  test.each([
    [
      'visudo fails',
      'mv /usr/sbin/visudo /run; ln -s /bin/false /usr/sbin/visudo',
      'mv /run/visudo /usr/sbin',
      'visudo',
    ],
    ['sudoers cannot be parsed', 'echo bad bad >/etc/sudoers.d/bad', 'rm /etc/sudoers.d/bad', 'cvtsudoers'],
  ])('when %s, removals go on and nobody new gets root', async (_, fault, repair, cause) => {
    const [leaver, demoted] = [await addMember('leaver'), await addMember('demoted')];
    const ops = await organization.addGroup('ops', [installer.ann, leaver, demoted]);
    await install({ ROLLCALL_SUDO_GROUPS: 'ops' });
    await machine.ok(fault);
    await disable(leaver);
    await organization.ok('DELETE', `/groups/${ops.id}/members/${demoted.id}`);
    await organization.ok('PUT', `/groups/${ops.id}/members/${(await addMember('newcomer')).id}`);

    const first = await machine.run('rollcall-sync run');
    expect([await sudo('ann'), await sudo('leaver'), await sudo('demoted')]).toEqual([
      'root',
      'refused',
      'no',
    ]);
    expect(await sudo('newcomer')).not.toBe('root');
    expect([first, await machine.run('rollcall-sync run')]).toMatchObject([
      exited(1, cause),
      exited(1, cause),
    ]);
    expect(await status()).toMatch(new RegExp(`Last error: .*${cause}`));

    await machine.ok(`${repair}; rollcall-sync run`);
    expect(await sudo('newcomer')).toBe('root');
    expect(await status()).toContain('Last error: none');
  });

  test('a first install stops if sudoers cannot be read', async () => {
    await write('/etc/sudoers.d/local', '@include /etc/no-such-file');
    await installer.expectRefusal('cvtsudoers cannot read sudoers');
  });

  test('when our sudoers file cannot be written, it is removed rather than keep a former member', async () => {
    const ops = await organization.addGroup('ops', [installer.ann, await addMember('bob')]);
    await install({ ROLLCALL_SUDO_GROUPS: 'ops' });
    await organization.ok('DELETE', `/groups/${ops.id}/members/${installer.ann.id}`);
    await machine.ok('mkdir /etc/sudoers.d/rollcall-sync.new');
    expect(await machine.run('rollcall-sync run')).toMatchObject(exited(1, 'cannot write'));
    expect(await sudo('ann')).toBe('no');
  });

  test('a missing shell is replaced until it is installed, but nologin is not', async () => {
    await addMember('bob', { shell: '/opt/zsh' });
    await addMember('barred', { shell: '/opt/nologin' });
    await install();
    expect(await machine.login('bob', 'bob', 'echo $SHELL')).toBe('/bin/bash');
    expect(await machine.login('barred')).toBe('refused');
    expect(await status()).toContain('/opt/zsh is not on this machine, so these users get /bin/bash: bob.');
    await machine.ok('ln -s /bin/dash /opt/zsh; rollcall-sync run');
    expect(await machine.login('bob', 'bob', 'echo $SHELL')).toBe('/opt/zsh');
  });

  test("nscd's passwd and group caches are both flushed", async () => {
    // Like nscd, this acts on its first -i only.
    await write('/usr/local/sbin/nscd', '#!/bin/sh\n[ "$1" = -i ] && echo "$2" >>/run/flushed');
    await machine.ok('chmod +x /usr/local/sbin/nscd');
    await install();
    await disable(installer.ann);
    expect(await machine.ok(': >/run/flushed; rollcall-sync run; cat /run/flushed')).toBe('passwd\ngroup');
  });
});
