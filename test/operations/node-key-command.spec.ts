import { exited, useInstaller } from './support/installer.js';
import type { Machine } from './support/machine.js';
import { SYSTEMS } from './support/systems.js';

const prepare = useInstaller();

const KEEP = { ROLLCALL_KEEP_KEY_COMMAND: 'yes' };
const DROP_INS = '/etc/ssh/sshd_config.d';
const WITHOUT_DROP_INS = `cd /etc/ssh; sed -i /^Include/d sshd_config; cat ${DROP_INS}/test.conf >>sshd_config`;

/** Adds the account "local", and a key command that gives local's key for any name, if it is called correctly. */
async function addOtherCommand(machine: Machine) {
  await machine.newKey('local');
  await machine.ok(
    "useradd -m -p '*' local; useradd -r keyreader; cat >/usr/bin/other-keys; chmod 755 /usr/bin/other-keys",
    {},
    '#!/bin/sh\ncase $(id -un):$2 in keyreader:SHA256:*) cat /run/local.key.pub ;; esac\n',
  );
}
const OTHER_LINES = 'AuthorizedKeysCommand /usr/bin/other-keys %u %f\nAuthorizedKeysCommandUser keyreader\n';

async function expectBothToWork(machine: Machine) {
  const logins = [machine.login('ann'), machine.login('local'), machine.login('ann', 'local')];
  expect(await Promise.all(logins)).toEqual(['ann', 'local', 'refused']);
  await machine.ok('rollcall-sync run; rollcall-sync check');
}

describe("another program's key command", () => {
  test.each(SYSTEMS)('keeps working for the other accounts on %s', async (system) => {
    const { machine, install, expectRefusal } = await prepare(system);
    await addOtherCommand(machine);
    await machine.ok(`cat >${DROP_INS}/00-other.conf`, {}, OTHER_LINES);
    const before = await machine.files();
    await expectRefusal('ROLLCALL_KEEP_KEY_COMMAND=yes');
    expect(await install(KEEP)).toMatchObject(exited(0, 'installed'));
    // The choice is remembered.
    await machine.ok('rollcall-sync install');
    await expectBothToWork(machine);
    await machine.ok('rollcall-sync uninstall');
    expect(await machine.files()).toBe(before);
  });

  test('keeps working without drop-ins, and its removal is noticed', async () => {
    const { machine, install, expectRefusal } = await prepare();
    await addOtherCommand(machine);
    await machine.ok(
      `${WITHOUT_DROP_INS}; cat >other.conf; echo Include other.conf >>sshd_config`,
      {},
      OTHER_LINES,
    );
    await expectRefusal('must be yes or no', { ROLLCALL_KEEP_KEY_COMMAND: 'true' });
    await install(KEEP);
    await expectBothToWork(machine);

    await machine.ok(': >/etc/ssh/other.conf; userdel keyreader');
    expect(await machine.run('rollcall-sync run')).toMatchObject(
      exited(1, 'keyreader, and there is no such'),
    );
    await machine.ok('rollcall-sync install');
    expect([await machine.login('ann'), await machine.login('local')]).toEqual(['ann', 'refused']);
  });

  test("gets the user's name if it is written without arguments, as SSSD's is", async () => {
    const { machine, install } = await prepare();
    await addOtherCommand(machine);
    await machine.ok('cat >/usr/bin/other-keys', {}, '#!/bin/sh\n[ $# = 1 ] && cat "/run/$1.key.pub"\n');
    await machine.ok(`cat >${DROP_INS}/other.conf`, {}, OTHER_LINES.replace(' %u %f', ''));
    await machine.restartSshd();
    expect(await machine.login('local')).toBe('local');
    await install(KEEP);
    await expectBothToWork(machine);
  });

  test('keeps working in a Match block', async () => {
    const { machine, install } = await prepare();
    await addOtherCommand(machine);
    await machine.ok('cat >>/etc/ssh/sshd_config', {}, `Match User local\n${OTHER_LINES}`);
    await install(KEEP);
    await expectBothToWork(machine);
  });

  test("keeps working as an option of sshd's service, where EC2 Instance Connect puts it", async () => {
    const { machine, install, expectRefusal } = await prepare();
    await addOtherCommand(machine);
    const options =
      '-o "AuthorizedKeysCommand /usr/bin/other-keys %u %f" -o "AuthorizedKeysCommandUser keyreader"';
    await machine.ok(
      'cd /usr/lib/systemd/system; mkdir -p ssh.service.d; cat >ssh.service.d/other.conf',
      {},
      `[Service]\nExecStart=\nExecStart=/usr/sbin/sshd -D ${options.replaceAll('%', '%%')} $SSHD_OPTS\n`,
    );
    await machine.restartSshd(options);
    await expectRefusal('other.conf gives sshd another key command (/usr/bin/other-keys %u %f)');
    await install(KEEP);
    await expectBothToWork(machine);
  });
});

describe("systemd's key command on Debian 13", () => {
  const DROP_IN = `${DROP_INS}/20-systemd-userdb.conf`;
  // This is the step of a boot that restores the drop-in.
  const RESTORE = 'systemd-tmpfiles --create 20-systemd-userdb.conf';

  test('is found while its drop-in is deleted, and both work once it is back', async () => {
    const { machine, install, expectRefusal } = await prepare('debian-13');
    const record = {
      privileged: { hashedPassword: ['*'], sshAuthorizedKeys: [await machine.newKey('local')] },
    };
    await machine.ok(
      `rm ${DROP_IN}; mkdir -p /etc/userdb; cd /etc/userdb; cat >local.user-privileged
      echo '{"userName":"local","uid":4000,"gid":4000,"disposition":"regular"}' >local.user
      ln -s local.user 4000.user; ln -s local.user-privileged 4000.user-privileged`,
      {},
      JSON.stringify(record),
    );
    await expectRefusal(`ln -sf /dev/null ${DROP_IN}`);
    await install(KEEP);
    await machine.ok(`${RESTORE}; grep userdbctl ${DROP_IN}`);
    await machine.restartSshd();
    await expectBothToWork(machine);
  });

  test('does not stop logins when it appears after the install, and can be switched off for good', async () => {
    const { machine, install } = await prepare('debian-13');
    await install();
    await machine.ok(`rm ${DROP_IN}; ${RESTORE}`);
    await machine.restartSshd();
    expect(await machine.login('ann')).toBe('ann');
    expect(await machine.run('rollcall-sync run')).toMatchObject(exited(1, 'userdbctl'));
    await machine.ok(`ln -sf /dev/null ${DROP_IN}; ${RESTORE}; rollcall-sync run`);
  });
});

test.each([
  ['a line is added between ours', "sed -i '1a PermitRootLogin no' sshd_config"],
  ['our second line is replaced', "sed -i '2c PermitRootLogin no' sshd_config"],
])('uninstall removes only its own lines from sshd_config after %s', async (_, edit) => {
  const { machine, install } = await prepare();
  const before = await machine.ok(`${WITHOUT_DROP_INS}; cat sshd_config`);
  await install();
  expect(await machine.ok(`cd /etc/ssh; ${edit}; rollcall-sync uninstall; cat sshd_config`)).toBe(
    `PermitRootLogin no\n${before}`,
  );
});
