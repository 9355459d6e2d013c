// How a machine takes a change quickly: withdrawn keys, patches to its snapshot, and the index of its keys.
import { addEveryoneTo, addManyUsers } from '../support/directory.js';
import { useEnrolment } from './support/enrolled.js';

const { context, prepare } = useEnrolment();

test('a withdrawn key is refused while the sync is still held up, and works again once it is back', async () => {
  const { machine, organization, ann, bob, enrol, disable, until } = await prepare();
  const annsKeys = [await machine.ok('cat /run/ann.key.pub'), await machine.newKey('spare')];
  await organization.ok('PATCH', `/users/${ann.id}`, { sshKeys: annsKeys });
  await enrol();
  await machine.ok('setsid -f rollcall-sync watch >/dev/null 2>&1');

  async function whileSyncIsHeld(work: () => Promise<void>) {
    await until('pgrep -f "^curl .*/api/machine/changes"');
    await machine.ok(`setsid -f flock /var/lib/rollcall-sync/lock sh -c \\
      ': >/run/held; while [ -e /run/held ]; do sleep 0.05; done' >/dev/null 2>&1`);
    await until('[ -e /run/held ]');
    await work();
    await machine.ok('rm /run/held');
    await until('[ ! -s /etc/rollcall-sync/current/withdrawn-keys ]');
  }

  await whileSyncIsHeld(async () => {
    await organization.ok('PATCH', `/users/${ann.id}`, { sshKeys: annsKeys.slice(1) });
    await until('pgrep -f "^flock -w 60"');
    expect([await machine.login('ann'), await machine.login('ann', 'spare')]).toEqual(['refused', 'ann']);
  });
  await whileSyncIsHeld(async () => {
    await disable(bob);
    await until('pgrep -f "^flock -w 60"');
    expect(await machine.login('bob')).toBe('refused');
    // The sync will find the snapshot that the machine has already, and must still end the refusal.
    await organization.ok('PATCH', `/users/${bob.id}`, { active: true });
  });
  expect([await machine.login('bob'), await machine.login('ann')]).toEqual(['bob', 'refused']);
});

test('a withdrawn key stays refused while syncs fail, even after the server has forgotten it', async () => {
  const { machine, relay, bob, enrol, disable } = await prepare();
  await enrol();
  await disable(bob);
  await machine.ok('rollcall-sync watch-wait');
  relay.fault = (response) => response.end('changed\n');
  await machine.ok('rollcall-sync watch-wait; ! rollcall-sync run');
  expect([await machine.login('bob'), await machine.login('ann')]).toEqual(['refused', 'ann']);
});

test('a patch is checked against the whole, and a damaged copy of the snapshot only costs a download', async () => {
  const { machine, organization, relay, cluster, bob, enrol, sync } = await prepare({ sudo: [] });
  await addManyUsers(context.database, organization.name, 1100);
  await context.database.sql(
    'DELETE FROM memberships WHERE group_seq = (SELECT seq FROM groups WHERE id = $1)',
    [cluster.id],
  );
  await addEveryoneTo(context.database, cluster.id);
  await enrol();
  const KEPT = '/var/lib/rollcall-sync/snapshot';
  expect(await machine.ok(`stat -c %a ${KEPT}`)).toBe('600');

  let round = 0;
  async function statusesAfter(damage: string, isChanged = true) {
    if (isChanged) await organization.ok('PATCH', `/users/${bob.id}`, { displayName: `Böb ${++round}` });
    await machine.ok(damage);
    relay.statuses.length = 0;
    await sync();
    expect(await machine.ok('getent passwd bob user1100 | cut -d: -f5')).toBe(`Böb ${round}\nUser 1100`);
    return relay.statuses.filter((status) => status !== 204);
  }
  const corrupt = `sed -i 's/:User 1100:/:Evil 1100:/' ${KEPT}`;
  expect(await statusesAfter(':')).toEqual([226]);
  expect(await statusesAfter(corrupt)).toEqual([226, 200]);
  expect(await statusesAfter(`sed -i 5,900d ${KEPT}`)).toEqual([226, 200]);
  expect(await statusesAfter(`truncate -s 100 ${KEPT}`)).toEqual([200]);
  expect(await statusesAfter(`rm ${KEPT}`)).toEqual([200]);
  // A change on the machine needs a build, but no download.
  expect(await statusesAfter('useradd one', false)).toEqual([304]);
  expect(await statusesAfter(`useradd two; ${corrupt}`, false)).toEqual([304, 200]);
});

test.each([
  ['name', 'bob', 2999],
  ['UID', 'other', 2002],
])('keys stop working as soon as another NSS source has the %s', async (_, name, uid) => {
  const { machine, enrol } = await prepare();
  await enrol();
  const countKeys = () =>
    machine.ok('for name in ann bob; do rollcall-sync keys $name | wc -l; done | xargs');
  expect(await countKeys()).toBe('1 1');
  await machine.ok(`mkdir -p /run/userdb; cd /run/userdb
    echo '{"userName":"${name}","uid":${uid},"gid":${uid}}' | tee ${name}.user >${uid}.user
    sed -i 's/^passwd:.*/passwd: files systemd cache/' /etc/nsswitch.conf`);
  expect(await countKeys()).toBe('1 0');
});

test.each(['gawk', 'mawk'])("with %s, the index finds all of each user's keys and no others", async (awk) => {
  const { machine, organization, cluster, enrol } = await prepare();
  await machine.ok(`ln -sf /usr/bin/${awk} /usr/local/sbin/awk`);
  // Names that awk could take for equal numbers, that begin alike, and that sort differently with a colon after them.
  const names = ['1e3', '10e2', '0x10', 'a', 'a-b', 'a.b', 'a0', 'a_b', 'ab', 'Zed', 'inf', 'nan', 'z'];
  for (const name of names) {
    const user = await organization.addUser(name, { posix: { username: name } });
    await organization.ok('PUT', `/groups/${cluster.id}/members/${user.id}`);
    // With so many keys each, most of the index's entries point into the middle of a user's lines.
    await context.database.sql(
      `INSERT INTO ssh_keys (organization_id, user_seq, position, line)
       SELECT organization_id, seq, n, concat('ssh-ed25519 AAAA ', posix_name, ' ', 300 - n)
       FROM users, generate_series(0, 199) n WHERE id = $1`,
      [user.id],
    );
  }
  await enrol();
  expect(Number(await machine.ok('wc -l </etc/rollcall-sync/current/keys.index'))).toBeGreaterThan(5);
  for (const name of names) {
    const expected = Array.from({ length: 200 }, (_, n) => `ssh-ed25519 AAAA ${name} ${300 - n}`);
    expect((await machine.ok(`rollcall-sync keys ${name}`)).split('\n')).toEqual(expected);
  }
  expect(await machine.ok('for name in 1000 0 A aa zz; do rollcall-sync keys $name; done')).toBe('');
});
