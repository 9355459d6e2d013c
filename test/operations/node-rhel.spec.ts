// RHEL itself is not run. These tests give Debian 12 the parts in which RHEL differs.
import { readFile } from 'node:fs/promises';
import { exited, useInstaller } from './support/installer.js';

const prepare = useInstaller();

const PROFILES = {
  // Sets no shadow line, as the sssd profile does on RHEL 9.
  partial: `passwd: {if "with-extra":extra files|files} systemd   {exclude if "with-custom-passwd"}
group: files systemd   {exclude if "with-custom-group"}
sudoers: files   {include if "with-sudo"}`,
  // Sets every line, as the minimal profile does on RHEL 9. On RHEL 10 every profile sets the shadow line.
  whole: `passwd: files {if "with-extra":extra }systemd {exclude if "with-custom-passwd"}
group: files systemd
initgroups: files   {exclude if "with-custom-initgroups"}
shadow: files   {exclude if "with-custom-shadow"}
sudoers: files   {include if "with-sudo"}`,
};

async function withAuthselect(version: '1.2' | '1.5', profile: keyof typeof PROFILES) {
  const installer = await prepare();
  await installer.machine.ok(
    `cat >/usr/bin/authselect; chmod 755 /usr/bin/authselect
    mkdir -p /etc/authselect/custom /usr/share/authselect/default/base
    echo ${version} >/etc/authselect/version
    echo "$PROFILE" >/usr/share/authselect/default/base/nsswitch.conf
    [ ${version} = 1.5 ] || printf '%s: files\\n' passwd group shadow hosts >/etc/authselect/user-nsswitch.conf
    authselect select base with-sudo --force`,
    { PROFILE: PROFILES[profile] },
    await readFile(new URL('support/authselect.sh', import.meta.url), 'utf8'),
  );
  return installer;
}

describe('with authselect', () => {
  test.each([
    ['1.2', 'partial', 'userdb', 'base'],
    ['1.2', 'partial', 'cache', 'custom/rollcall-sync'],
    ['1.2', 'whole', 'userdb', 'custom/rollcall-sync'],
    ['1.5', 'whole', 'userdb', 'custom/rollcall-sync'],
  ] as const)('%s, a %s profile and %s, install selects %s', async (version, profile, nss, selected) => {
    const { machine, install } = await withAuthselect(version, profile);
    const before = await machine.files();
    expect(await install({ ROLLCALL_NSS: nss })).toMatchObject(exited(0, 'installed'));
    expect(await machine.ok('authselect check; authselect current --raw')).toBe(`${selected} with-sudo`);

    await machine.ok('authselect select $(authselect current --raw) --force; rollcall-sync run');
    expect(await machine.login('ann', 'ann', 'id -Gn')).toBe('ann cluster_users');
    await machine.ok('rollcall-sync uninstall; authselect check');
    expect(await machine.files()).toBe(before);
  });

  test('selecting another profile is noticed, and install repairs it', async () => {
    const { machine, install } = await withAuthselect('1.5', 'whole');
    await install();
    await machine.ok('authselect select base with-extra');
    expect(await machine.run('rollcall-sync run')).toMatchObject(exited(1, 'does not list "cache"'));
    await machine.ok('ROLLCALL_NSS=userdb rollcall-sync install');
    expect(await machine.ok('authselect check; grep ^passwd /etc/nsswitch.conf')).toBe(
      'passwd: files extra systemd',
    );
    expect(await machine.login('ann')).toBe('ann');
  });

  test("install does not overwrite somebody's edit of the generated file", async () => {
    const { machine, expectRefusal } = await withAuthselect('1.5', 'whole');
    await machine.ok('echo hosts: files >>/etc/nsswitch.conf');
    await expectRefusal('edited by hand');
  });

  test('an upgrade moves the edit of the last release into authselect, once no other edit is there', async () => {
    const { machine, install, installLastRelease } = await withAuthselect('1.2', 'partial');
    const before = await machine.files();
    await installLastRelease({ ROLLCALL_NSS: 'userdb' });
    await machine.ok('echo rpc: files >>/etc/nsswitch.conf');
    expect(await install()).toMatchObject(exited(0, 'installed'));
    expect(await machine.login('ann')).toBe('ann');

    await machine.ok('sed -i /^rpc/d /etc/authselect/nsswitch.conf');
    await install();
    await machine.ok('authselect check; authselect apply-changes');
    expect(await machine.login('ann')).toBe('ann');
    await machine.ok('rollcall-sync uninstall');
    expect(await machine.files()).toBe(before);
  });
});

test.each([
  ['systemctl says so', `printf '#!/bin/sh\\necho "systemd 239 (239-82.el8)"\\n' >/usr/bin/systemctl`],
  [
    'its library reads no record files',
    'rm /usr/bin/systemctl; sed -i s,/etc/userdb,/etc/unread,g /usr/lib/*/libnss_systemd.so.2',
  ],
])('install refuses userdb, also for an empty group, if systemd is too old and %s', async (_, change) => {
  const { machine, organization, install, expectRefusal } = await prepare();
  await organization.addGroup('empty');
  await machine.ok(change);
  await expectRefusal('older than version 249', { ROLLCALL_NSS: 'userdb', ROLLCALL_GROUPS: 'empty' });
  expect(await install({ ROLLCALL_NSS: 'cache' })).toMatchObject(exited(0, 'users who can log in: 1'));
});
