// What a machine is sent when it has a snapshot already: a patch, and the keys that have been withdrawn.
import fc from 'fast-check';
import { addEveryoneTo, addManyUsers } from '../support/directory.js';
import { addMachineGroup, type MachineClient } from '../support/enrolled-machines.js';
import { useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';

const context = useServer();

/** 1,200 users, who fill three blocks. Six of them, from all three, have keys. */
async function prepare() {
  const org = await context.createOrganization();
  const everyone = await addManyUsers(context.database, org.name, 1200);
  const users = everyone.filter((_, n) => n % 200 === 0);
  const [all, few] = [await org.addGroup('all'), await org.addGroup('few', users.slice(0, 3))];
  await addEveryoneTo(context.database, all.id);
  const edit = ({ id }: { id: string }, changes: object) => org.ok('PATCH', `/users/${id}`, changes);
  for (const user of users) await edit(user, { sshKeys: [ed25519Key('one'), ed25519Key('two')] });
  const group = await addMachineGroup(org, [all]);
  return { org, users, all, few, edit, group, machine: await group.enrol() };
}

const whole = async (machine: MachineClient) => `${(await machine.fetch()).join('\n')}\n`;

const askForPatch = ({ http }: MachineClient, checksum: string, headers = { 'a-im': 'rollcall-patch' }) =>
  http.get('/api/machine/snapshot', { 'if-none-match': `W/"${checksum}"`, ...headers });

const applyPatch = (patch: string, earlier: string) =>
  patch.replace(/(?<=^|\n)same:(\d+):(\d+)\n/g, (_, offset, length) =>
    Buffer.from(earlier).toString('utf8', Number(offset), Number(offset) + Number(length)),
  );

const linesAfter = (prefix: string, text: string) =>
  text.split('\n').flatMap((line) => (line.startsWith(prefix) ? [line.slice(prefix.length)] : []));

test.each([1, 2])(
  'patches and withdrawn keys agree with a snapshot built from nothing (seed %i)',
  async (seed) => {
    const { org, users, all, few, edit, group, machine } = await prepare();
    let rules = { login: [all.id], resolve: 'everyone' };
    const setRules = (changes: object) => org.ok('PATCH', group.path, (rules = { ...rules, ...changes }));
    const changes: ((user: { id: string }, n: number) => Promise<unknown>)[] = [
      (user) => edit(user, { active: false }),
      (user) => edit(user, { active: true }),
      (user, n) => edit(user, { displayName: `Zoë ${n}` }),
      (user, n) => edit(user, { posix: { username: `renamed${n}` } }),
      (user) => edit(user, { sshKeys: [ed25519Key('new')] }),
      (user) => org.admin.send('DELETE', `${org.path}/groups/${all.id}/members/${user.id}`),
      (user) => org.admin.send('PUT', `${org.path}/groups/${all.id}/members/${user.id}`),
      (user) => org.ok('DELETE', `/users/${users.splice(users.indexOf(user), 1)[0].id}`),
      () => setRules({ login: rules.login[0] === all.id ? [few.id] : [all.id] }),
      () => setRules({ resolve: rules.resolve === 'everyone' ? 'admitted' : 'everyone' }),
    ];
    const order = fc.sample(fc.shuffledSubarray(changes, { minLength: changes.length }), {
      seed,
      numRuns: 2,
    });
    const picks = fc.sample(fc.noBias(fc.nat(59)), { seed, numRuns: 2 * changes.length });

    const held = [{ text: await whole(machine), checksum: machine.checksum }];
    let withdrawals = 0;
    for (const [n, change] of order.flat().entries()) {
      await change(users[picks[n]! % users.length], n);
      const expected = await whole(await (await addMachineGroup(org, [], rules)).enrol());
      const [last, anyEarlier] = [held.at(-1)!, held[picks[n]! % held.length]!];
      for (const { text, checksum } of [last, anyEarlier]) {
        const answer = await askForPatch(machine, checksum);
        expect(answer.status).toBe(text === expected ? 304 : 226);
        if (text !== expected) expect(applyPatch(answer.text, text)).toBe(expected);
      }
      if (last.text === expected) continue;

      const withdrawn = linesAfter('withdrawn:', (await machine.waitForChange()).text);
      const current = linesAfter('key:', expected);
      const gone = linesAfter('key:', last.text).filter((key) => !current.includes(key));
      expect(withdrawn).toEqual(expect.arrayContaining(gone));
      expect(withdrawn.filter((key) => current.includes(key))).toEqual([]);
      withdrawals += gone.length;
      held.push({ text: await whole(machine), checksum: machine.checksum });
    }
    expect(withdrawals).toBeGreaterThan(0);
  },
);

test('a patch is small, and goes only to a machine that asks for one to a snapshot of its own group', async () => {
  const { org, users, few, edit, machine } = await prepare();
  const stranger = await (await addMachineGroup(org, [few])).enrol();
  await stranger.fetch();
  const before = await whole(machine);
  await edit(users[3], { active: false });

  const patch = await askForPatch(machine, machine.checksum);
  expect(patch).toMatchObject({ status: 226, headers: { im: 'rollcall-patch' } });
  expect(patch.text.length).toBeLessThan(before.length / 2);
  const answers = [
    await askForPatch(machine, machine.checksum, { 'a-im': 'vcdiff' }),
    await askForPatch(machine, stranger.checksum),
  ];
  const expected = { status: 200, text: await whole(machine) };
  expect(answers).toMatchObject([expected, expected]);
});

test('a key that moves to a new user of the same name is not withdrawn', async () => {
  const { org, users, all, machine } = await prepare();
  const [kept, lost] = linesAfter('key:user1:', await whole(machine));
  await context.database.sql('DELETE FROM users WHERE id = $1', [users[0].id]);
  const successor = await org.addUser('successor', { posix: { username: 'user1' }, sshKeys: [kept] });
  await org.ok('PUT', `/groups/${all.id}/members/${successor.id}`);
  expect((await machine.waitForChange()).text).toBe(`changed\nwithdrawn:user1:${lost}\n`);
});
