import { readFileSync } from 'node:fs';
import { addMachineGroup } from '../support/enrolled-machines.js';
import { useEnrolment } from './support/enrolled.js';
import { exited } from './support/installer.js';
import { withEdit } from './support/relay.js';

const { prepare } = useEnrolment();
const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
const CREDENTIAL = "sed -n 's/^ROLLCALL_TOKEN=//p' /etc/rollcall-sync/settings";

test('one line enrols a machine, which reports, keeps its credential and uninstalls cleanly', async () => {
  const { machine, organization, machineGroup, install, records, problems } = await prepare();
  await machine.ok('useradd bob');
  const before = await machine.files();
  for (const [changes, cause] of [
    [{ ROLLCALL_GROUPS: 'cluster' }, 'the machine group decides who may log in'],
    [{ ROLLCALL_SUDO_GROUPS: 'ops' }, 'the machine group holds the sudo rules'],
    [{ ROLLCALL_SUDO: 'true' }, 'ROLLCALL_SUDO must be yes or no'],
    [{ ROLLCALL_TOKEN: 'rollcall_enrol_wrong' }, '401: This enrolment token is unknown'],
  ] as const) {
    expect(await install(changes)).toMatchObject(exited(1, cause));
  }
  expect([await machine.files(), await records()]).toEqual([before, []]);

  expect(await install()).toMatchObject(
    exited(0, `enrolled as node1 in the machine group ${machineGroup.name}`),
  );
  expect(await machine.login('ann', 'ann', 'sudo -n id -un')).toBe('root');
  expect(await records()).toMatchObject([{ hostname: 'node1', state: 'current', users: 1, version }]);
  expect(await problems()).toBe('Left out user bob: a local account has that name');
  expect(await machine.ok('rollcall-sync --version; rollcall-sync status; rollcall-sync check')).toMatch(
    new RegExp(
      `^rollcall-sync ${version}\nVersion: +${version}\n.*\nEnrolled: +as node1\nWatch: +not running`,
    ),
  );
  const holders =
    'grep -rlsF "$SECRET" /etc /var/lib/rollcall-sync /usr/local/sbin /run /tmp | xargs -r stat -c "%n %a"';
  expect(await machine.ok(holders, { SECRET: machineGroup.token })).toBe('');
  const credential = await machine.ok(CREDENTIAL);
  expect(await machine.ok(holders, { SECRET: credential })).toBe('/etc/rollcall-sync/settings 600');

  expect(await machine.ok(`rollcall-sync install; ls /etc/sudoers.d/rollcall-sync >&2; ${CREDENTIAL}`)).toBe(
    credential,
  );
  await machine.ok('sed -i /RevokedKeys/d /etc/ssh/sshd_config.d/00-rollcall-sync.conf; ! rollcall-sync run');
  expect(await records()).toMatchObject([{ state: 'failing' }]);
  expect(await problems()).toContain('sshd does not refuse revoked keys for ann');

  await organization.ok('DELETE', `/machines/${(await records())[0].id}`);
  expect(await machine.run('rollcall-sync run')).toMatchObject(exited(1, 'Enrol the machine again'));
  expect(await machine.login('ann')).toBe('ann');
  await machine.ok('rollcall-sync uninstall');
  expect(await machine.files()).toBe(before);
});

test('install waits for a busy server, and a failure after enrolling keeps a credential that works', async () => {
  const { machine, relay, organization, ops, install, records, sync } = await prepare();
  const busy = [429, 503];
  relay.faultyPath = /enrol/;
  relay.fault = (response) => {
    response.writeHead(busy.shift()!, { 'retry-after': '1' }).end();
    if (busy.length === 0) relay.fault = undefined;
  };
  expect((await install()).stderr).toMatch(/yet \(429\).*yet \(503\).*installed/s);

  relay.fault = (response) => response.writeHead(503).end();
  const impatient =
    "sed 's/^MAX_RETRY_SECONDS=.*/MAX_RETRY_SECONDS=0/' /usr/local/sbin/rollcall-sync >/run/s";
  const elsewhere = await addMachineGroup(organization, [ops]);
  const third = await addMachineGroup(organization, [ops]);
  expect(
    await machine.run(`${impatient}; sh /run/s install`, { ROLLCALL_TOKEN: elsewhere.token }),
  ).toMatchObject(exited(1, 'cannot enrol: the server answered 503'));

  relay.faultyPath = /snapshot/;
  relay.fault = (response, body) => response.end(body.subarray(0, -69));
  expect(await install({ ROLLCALL_TOKEN: third.token })).toMatchObject(exited(1, 'wrong checksum'));
  relay.fault = undefined;
  await sync();
  // The machine has left no record in its first machine group.
  expect((await records()).filter(({ machineGroup }: any) => machineGroup !== elsewhere.id)).toMatchObject([
    { machineGroup: third.id, state: 'current', users: 1 },
  ]);
});

test.each([
  ['cache', ''],
  ['userdb', 'cd /etc/ssh; sed -i /^Include/d sshd_config; cat sshd_config.d/test.conf >>sshd_config'],
])(
  'a machine of the last release moves from a SCIM token with %s, and no lookup fails',
  async (nss, setUp) => {
    const { machine, relay, organization, bob, install, lockOut, leaveRunning, sleepers, disable, enrol } =
      await prepare({
        resolve: 'admitted',
      });
    const configuration = await machine.ok(`${setUp}\ncat /etc/ssh/sshd_config`);
    await machine.ok(
      'cat >/run/last; sh /run/last install',
      {
        ROLLCALL_URL: relay.url + organization.scim.base,
        ROLLCALL_TOKEN: organization.token,
        ROLLCALL_GROUPS: 'cluster',
        ROLLCALL_SUDO_GROUPS: 'ops',
        ROLLCALL_NSS: nss,
      },
      readFileSync(new URL('fixtures/rollcall-sync-4c9e962.sh', import.meta.url), 'utf8'),
    );
    await leaveRunning(2002, 901);
    await disable(bob);
    await machine.ok('rollcall-sync run');
    await lockOut(bob);

    const gaps = machine.ok(`until [ -e /run/moved ]; do
    id ann >/dev/null && rollcall-sync keys ann | grep -q ssh- || echo gap; sleep 0.02; done`);
    const moved = await install({ ROLLCALL_SUDO: '' });
    await machine.ok(': >/run/moved');
    expect(moved).toMatchObject(
      exited(0, 'lose sudo on this machine: 1, because ROLLCALL_SUDO=yes is not set'),
    );
    expect([await gaps, await sleepers()]).toEqual(['', '']);
    expect(await machine.login('ann', 'ann', 'sudo -n id -un || echo no')).toBe('no');

    await enrol();
    expect(await machine.login('ann', 'ann', 'sudo -n id -un')).toBe('root');
    expect(await machine.ok('rollcall-sync uninstall; cat /etc/ssh/sshd_config')).toBe(configuration);
  },
);

test('a damaged answer changes nothing, and a bad sudo rule or revoked key holds nothing back', async () => {
  const { machine, relay, bob, ops, enrol, disable, lockOut, leaveRunning, sleepers, sync, problems } =
    await prepare();
  await enrol();
  await leaveRunning(2002, 901);
  await disable(bob);
  await lockOut(bob);
  const outsideState = async () => (await machine.files()).replace(/^.*\/var\/lib\/.*\n?/gm, '');
  const before = await outsideState();
  relay.faultyPath = /snapshot/;
  for (const [fault, cause] of [
    [(response: any, body: Buffer) => response.end(body.subarray(0, -80)), 'wrong checksum'],
    [withEdit(/$/, 'option:unheard-of\n'), 'is not valid'],
    [withEdit(/(lock:.*):2002/, '$1:0'), 'is not valid'],
  ] as const) {
    relay.fault = fault;
    expect(await machine.run('rollcall-sync run')).toMatchObject(exited(1, cause));
    expect(await problems()).toContain(cause);
  }
  expect([await outsideState(), await sleepers()]).toEqual([before, '901']);

  const { gid } = ops.posix;
  relay.fault = withEdit(
    /^sudo:.*/m,
    `revoked:ssh-future AAAA\nsudo:${gid}::/bin/true, ALL\nsudo:${gid}:root:/usr/bin/id -un`,
  );
  await sync();
  expect(await problems()).toContain(`is skipped: sudo:${gid}::/bin/true, ALL`);
  expect(await machine.login('ann', 'ann', 'sudo -n id -un; sudo -n whoami || echo no')).toBe('root\nno');
  expect(await sleepers()).toBe('');
});

test('systemd gets a service for the watch, with the timer as the fallback', async () => {
  const { machine, enrol } = await prepare();
  // No systemd runs here, so systemctl only notes what it is asked.
  await machine.ok(
    `mkdir -p /run/systemd/system; printf '#!/bin/sh\\necho "$*" >>/run/asked\\n' >/usr/bin/systemctl`,
  );
  await enrol();
  const verified = await machine.run('cd /etc/systemd/system; systemd-analyze verify rollcall-sync*');
  expect(verified).toEqual({ code: 0, stdout: '', stderr: '' });
  expect(await machine.ok('grep -h ^ExecStart /etc/systemd/system/rollcall-sync*')).toMatch(
    /sync watch\n.*sync run-unless-watching$/,
  );
  expect(
    await machine.ok("rollcall-sync uninstall; find /etc -name '*rollcall*'; grep watch /run/asked"),
  ).toMatch(/^enable .*\nrestart .*\ndisable --now rollcall-sync-watch.service$/);
});
