import { useEnrolment } from './support/enrolled.js';
import type { System } from './support/systems.js';

const { prepare } = useEnrolment();

const copyKeyToHome = (user: string, key: string) =>
  `install -d -o ${user} /home/${user} /home/${user}/.ssh; cat /run/${key}.key.pub >>/home/${user}/.ssh/authorized_keys`;

describe.each<[System, string]>([
  ['debian-12', 'cache'],
  ['debian-12', 'userdb'],
  ['debian-13', 'userdb'],
  ['newest-openssh', 'cache'],
])('an enrolled machine on %s with %s', (system, nss) => {
  test('knows people whom it refuses, and follows the rules for home keys and revoked keys', async () => {
    const { machine, organization, ann, addUser, enrol, sync, setRules } = await prepare({}, system);
    const eve = await addUser('eve', 2003);
    await organization.addGroup('lab', [eve], { posix: { gid: 5000 } });
    await organization.addGroup('helpdesk', [eve, ann], { posix: { gid: 5001 } });
    const stolen = await machine.newKey('stolen');
    await machine.newKey('spare');
    await machine.ok(`useradd -m -p '*' local; ${copyKeyToHome('local', 'stolen')}
      echo '%helpdesk ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/helpdesk`);
    await enrol({ ROLLCALL_NSS: nss, ROLLCALL_TRUSTED_NAMES: '%helpdesk' });

    expect(await machine.ok('id -un 2003; id -Gn eve; getent group helpdesk; rollcall-sync keys eve')).toBe(
      'eve\neve lab\nhelpdesk:x:5001:ann',
    );
    expect(await machine.login('eve')).toBe('refused');
    await machine.ok(`[ ! -e /home/eve ]
      ${copyKeyToHome('eve', 'eve')}; ${copyKeyToHome('ann', 'stolen')}; ${copyKeyToHome('ann', 'spare')}`);
    const logins = (...pairs: string[]) =>
      Promise.all(pairs.map((pair) => machine.login(...(pair.split(':') as [string]))));
    expect(await logins('ann', 'ann:spare', 'local:stolen')).toEqual(['ann', 'refused', 'local']);

    await setRules({ homeKeys: true });
    await organization.ok('POST', '/revoked-keys', { key: stolen });
    await sync();
    const everyWay = ['ann:spare', 'ann:stolen', 'local:stolen', 'eve'];
    expect(await logins(...everyWay)).toEqual(['ann', 'refused', 'local', 'refused']);
    if (machine.hasPam) {
      await machine.restartSshd('-o UsePAM=no');
      expect(await logins(...everyWay)).toEqual(['ann', 'refused', 'local', 'refused']);
    }

    await setRules({ homeKeys: false });
    await sync();
    expect(await logins('ann', 'ann:spare', 'local:stolen')).toEqual(['ann', 'refused', 'local']);
  });
});

test.each(['text', 'KRL'])(
  "the machine's own revoked keys, as %s, still count for directory users",
  async (form) => {
    const { machine, organization, enrol, sync } = await prepare({ homeKeys: true });
    const stolen = await machine.newKey('stolen');
    await organization.ok('POST', '/revoked-keys', { key: stolen });
    await machine.ok(
      `: >/etc/ssh/revoked; echo RevokedKeys /etc/ssh/revoked >/etc/ssh/sshd_config.d/own.conf`,
    );
    await enrol();
    await machine.ok(`${copyKeyToHome('ann', 'stolen')}
    ${form === 'KRL' ? 'ssh-keygen -k -f /etc/ssh/revoked /run/bob.key.pub' : 'cp /run/bob.key.pub /etc/ssh/revoked'}`);
    await sync();
    const logins = [machine.login('ann'), machine.login('ann', 'stolen'), machine.login('bob')];
    expect(await Promise.all(logins)).toEqual(['ann', 'refused', 'refused']);
  },
);

test('sudo allows exactly the commands of the rules, and only to those who are admitted', async () => {
  const { machine, organization, bob, addUser, enrol, sync, setRules, disable } = await prepare();
  const eve = await addUser('eve', 2003);
  const { id: group } = await organization.addGroup('support', [bob, eve]);
  await machine.ok('useradd --badname OPS');
  await setRules({
    sudo: [
      { group, commands: ['/usr/bin/whoami ""', '/usr/bin/echo a=b:c %x *'] },
      { group, runAs: 'OPS' },
    ],
  });
  await enrol();
  const commands = [
    'whoami',
    'whoami --help',
    'echo a=b:c %x d',
    'echo a',
    '-u OPS id -un',
    '-u daemon whoami',
    'id',
  ];
  const session = commands.map((command) => `sudo -n ${command} || echo no`).join(';');
  expect(await machine.login('bob', 'bob', session)).toBe('root\nno\na=b:c %x d\nno\nOPS\nno\nno');
  expect(await machine.ok('cat /etc/sudoers.d/rollcall-sync')).not.toContain('#2003');

  // A process that outlives its user's login cannot use a local rule for their name either.
  const asBob = 'setpriv --reuid 2002 --regid 2002 --clear-groups sudo -n id -un || echo no';
  expect(await machine.ok(`echo 'bob ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/bob; ${asBob}`)).toBe('root');
  await disable(bob);
  await sync();
  expect(await machine.ok(`id -un 2002; ${asBob}`)).toBe('bob\nno');
});
