import { exited, useInstaller } from './support/installer.js';

const prepare = useInstaller();

test.each([
  ['cache', 'drop-ins', ''],
  [
    'userdb',
    'no drop-ins',
    'cd /etc/ssh; sed -i /^Include/d sshd_config; cat sshd_config.d/test.conf >>sshd_config',
  ],
])(
  'a machine of the last release, with %s and %s, keeps working and upgrades in place',
  async (nss, _, setUp) => {
    const { machine, organization, ann, group, installLastRelease } = await prepare();
    const addMember = async (name: string) => {
      const user = await organization.addUser(name, { sshKeys: [await machine.newKey(name)] });
      await organization.ok('PUT', `/groups/${group.id}/members/${user.id}`);
      return user;
    };
    await organization.addGroup('ops', [ann]);
    const leaver = await addMember('leaver');
    await machine.ok(`groupadd -g 1600 docker; ${setUp}`);
    const configuration = () =>
      machine.ok('cd /etc; cat nsswitch.conf pam.d/sshd ssh/sshd_config ssh/*.d/*.conf');
    const original = await configuration();
    await installLastRelease({ ROLLCALL_NSS: nss, ROLLCALL_SUDO_GROUPS: 'ops' });

    // Before the upgrade, the old script follows today's server.
    const bob = await addMember('bob');
    const carol = await addMember('carol');
    await organization.addGroup('helpdesk', [carol]);
    await organization.ok('PATCH', `/users/${leaver.id}`, { active: false });
    await machine.ok('rollcall-sync run; rollcall-sync run; cmp /run/last /usr/local/sbin/rollcall-sync');
    expect(await machine.login('leaver')).toBe('refused');

    // The machine's owner gives rights to users and a group that have synced: by name, by UID and by group.
    await machine.ok(
      'gpasswd -a bob docker; cat >/etc/sudoers.d/local; rollcall-sync run',
      {},
      `#${bob.posix.uid} ALL=(ALL) NOPASSWD: /usr/bin/id\n%helpdesk ALL=(ALL) NOPASSWD: /usr/bin/whoami\n`,
    );
    const session = 'id -Gn | xargs -n1 | sort | xargs; sudo -n id -un || echo no; sudo -n whoami || echo no';
    const rights = () =>
      Promise.all(['ann', 'bob', 'carol'].map((name) => machine.login(name, name, session)));
    const expected = [
      'ann cluster_users ops\nroot\nroot',
      'bob cluster_users docker\nroot\nno',
      'carol cluster_users helpdesk\nno\nroot',
    ];
    expect(await rights()).toEqual(expected);
    const accounts = await machine.ok('getent passwd ann bob carol');

    expect(await machine.run('sh /run/script install')).toMatchObject(exited(0, 'users who can log in: 3'));
    await machine.ok('cmp /run/script /usr/local/sbin/rollcall-sync; rollcall-sync run; rollcall-sync check');
    expect(await machine.ok('getent passwd ann bob carol')).toBe(accounts);
    expect(await rights()).toEqual(expected);
    expect((await configuration()).match(/^AuthorizedKeysCommand/gm)).toHaveLength(2);

    await machine.ok('rollcall-sync uninstall');
    expect(await configuration()).toBe(original);
    expect(await machine.ok("find /etc /var/lib -name '*rollcall-sync*'; getent passwd ann || :")).toBe('');
  },
);
