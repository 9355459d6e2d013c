// Every process here runs in the test machine's own PID namespace.
import { eventually } from '../support/eventually.js';
import { useEnrolment } from './support/enrolled.js';

const { prepare } = useEnrolment();
const DETACHED = '>/dev/null 2>&1 </dev/null';

test.each([
  ['cache', 'yes'],
  ['userdb', 'yes'],
  ['cache', 'no'],
])("a lock-out ends all of a user's processes and no others, with %s and UsePAM=%s", async (nss, usePam) => {
  const {
    machine,
    organization,
    ann,
    bob,
    ops,
    enrol,
    sync,
    lockOut,
    isConfirmed,
    sleepers,
    leaveRunning,
    problems,
    until,
  } = await prepare();
  await organization.ok('PUT', `/groups/${ops.id}/members/${bob.id}`);
  await enrol({ ROLLCALL_NSS: nss });
  await machine.ok(`useradd -m -u 1500 local; cp /bin/sleep /usr/sbin/exampled
    mkdir -p /var/lib/systemd/linger; touch /var/lib/systemd/linger/ann /var/lib/systemd/linger/bob`);
  // ann restarts sshd and starts two more services, so all three carry her loginuid.
  await machine.login(
    'ann',
    'ann',
    `old=$(cat /run/sshd.pid); sudo kill $old; while grep -qs '^State:[^Z]*$' /proc/$old/status; do sleep 0.02; done
     sudo /usr/sbin/sshd -E /run/sshd.log -o UsePAM=${usePam}
     sudo setsid -f /usr/sbin/exampled 1000 ${DETACHED}; sudo setsid -f rollcall-sync watch ${DETACHED}`,
  );
  await machine.login(
    'ann',
    'ann',
    `exec ${DETACHED}; tmux new -d sleep 901; setsid -f sleep 902; sudo setsid -f sleep 903; sudo tmux new -d sleep 904
     sudo -u local setsid -f sleep 951
     echo 'sleep 0.05; sh /tmp/hop & exit' >/tmp/hop; echo 'echo >>/tmp/hops' | cat - /tmp/hop >/tmp/h; mv /tmp/h /tmp/hop
     setsid -f sh /tmp/hop`,
  );
  await machine.login('bob', 'bob', `exec ${DETACHED}; setsid -f sleep 952; sudo setsid -f sleep 953`);
  await leaveRunning(1500, 954);
  const session = machine.login('ann', 'ann', `sleep 905 & sudo env -i sh -c 'sleep 906; :'`);
  await eventually(async () => expect(await sleepers()).toBe('901 902 903 904 905 906 951 952 953 954'));

  await lockOut(ann);
  await eventually(async () => expect(await isConfirmed(ann)).toBe(true));
  expect(await sleepers()).toBe('951 952 953 954');
  await machine.ok('rm /tmp/hops');
  // The test's client connects again when its session is cut.
  expect([await session, await machine.login('bob')]).toEqual(['refused', 'bob']);
  expect(await machine.ok('ls /var/lib/systemd/linger; pgrep -cx exampled; rollcall-sync status')).toMatch(
    /^bob\n1\n.*Watch: +running/s,
  );
  expect(await problems()).toMatch(/ann started services.* left running: .*exampled/);

  // Something starts a process for her later, as a batch system might.
  await leaveRunning(2001, 907);
  await until('rollcall-sync run');
  expect([await sleepers(), await machine.ok('find /tmp -name hops')]).toEqual(['951 952 953 954', '']);

  await organization.ok('PATCH', `/users/${ann.id}`, { active: true });
  await until('rollcall-sync run');
  await leaveRunning(2001, 908);
  await sync();
  expect([await machine.login('ann'), await sleepers()]).toEqual(['ann', '908 951 952 953 954']);
});

test("a lock-out never ends a local account's processes, even with the same UID", async () => {
  const { machine, ann, bob, enrol, sync, lockOut, isConfirmed, sleepers, leaveRunning, problems } =
    await prepare();
  await machine.ok('useradd -u 2001 earlier');
  await enrol();
  await machine.ok('useradd -o -u 2002 later');
  await Promise.all([leaveRunning(2001, 901), leaveRunning(2002, 902), lockOut(ann), lockOut(bob)]);
  await sync();
  expect(await sleepers()).toBe('901 902');
  // The machine has served bob, so it cannot tell whose the process is, and does not claim that his have ended.
  expect([await isConfirmed(ann), await isConfirmed(bob)]).toEqual([true, false]);
  expect(await problems()).toContain("UID 2002 was bob's and now belongs to another account");
});

test.each(['everyone', 'admitted'])(
  'endSessions ends only those who lose their login, with resolve: %s',
  async (resolve) => {
    const {
      machine,
      organization,
      ann,
      bob,
      cluster,
      addUser,
      enrol,
      sync,
      disable,
      setRules,
      sleepers,
      leaveRunning,
    } = await prepare({ resolve });
    const others = [
      await addUser('clash', 2003),
      await addUser('leaver', 2004),
      await addUser('moved', 2005),
    ];
    for (const { id } of others) await organization.ok('PUT', `/groups/${cluster.id}/members/${id}`);
    await enrol();
    await Promise.all([1, 2, 3, 4, 5].map((number) => leaveRunning(2000 + number, 900 + number)));
    await disable(bob);
    await sync();

    await setRules({ endSessions: true });
    await organization.ok('PATCH', `/users/${ann.id}`, { posix: { username: 'anne' } });
    await organization.ok('PATCH', `/users/${others[2].id}`, { posix: { uid: 2105 } });
    await organization.ok('DELETE', `/groups/${cluster.id}/members/${others[1].id}`);
    await machine.ok('echo clash:x:1900:1900::/:/bin/sh >>/etc/passwd');
    // The run is killed when it has refused the login, and begins to look for processes.
    await machine.ok(`mkdir /run/killer; printf '#!/bin/sh\\ncase $* in *-asH*) kill -9 -$RUN;; esac; exec /bin/xargs "$@"' >/run/killer/xargs
    chmod +x /run/killer/xargs; ! setsid -w sh -c 'RUN=$$ PATH=/run/killer:$PATH exec rollcall-sync run'`);
    expect([await machine.login('leaver'), await sleepers()]).toEqual(['refused', '901 902 903 904 905']);
    await sync();
    expect(await sleepers()).toBe('901 902 903 905');
  },
);
