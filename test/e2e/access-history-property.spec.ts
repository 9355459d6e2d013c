import fc from 'fast-check';
import { EndDates } from '../../src/users/end-dates.js';
import { addMachineGroup, type MachineClient } from '../support/enrolled-machines.js';
import { eventually } from '../support/eventually.js';
import { useServer } from '../support/server.js';
import { transferOrganization } from '../support/transfer.js';

const context = useServer();

const USERS = 6;
const GROUPS = 3;
const PAST = '2001-01-01T00:00:00Z';

/** Who may log in by a snapshot's lines, each as `name uid [sudo rules]`. */
function served(lines: string[]) {
  const ofKind = (kind: string) =>
    lines.filter((line) => line.startsWith(`${kind}:`)).map((line) => line.split(':'));
  return ofKind('user')
    .map((user) => {
      const gids = user.at(-1)!.split(',');
      const rules = ofKind('sudo').filter(([, gid]) => gids.includes(gid!));
      return `${user[1]} ${user[2]} [${rules.map(([, , runAs, command]) => `${runAs}:${command}`).sort()}]`;
    })
    .sort();
}

function recorded(items: any[]) {
  return items
    .map(({ posixUsername, uid, sudo, sudoThrough }) => {
      const rules = sudoThrough.flatMap(({ commands = [''], runAs = '' }) =>
        commands.map((command) => `${runAs}:${command}`),
      );
      expect(sudo).toBe(rules.length > 0);
      return `${posixUsername} ${uid} [${rules.sort()}]`;
    })
    .sort();
}

async function setUp() {
  const org = await transferOrganization(context.admin);
  const { sql } = context.database;
  const users: any[] = [];
  const groups: any[] = [];
  for (let n = 0; n < USERS; n++) users.push(await org.addUser(`user${n}`));
  for (let n = 0; n < GROUPS; n++) groups.push(await org.addGroup(`group${n}`, users.slice(n, n + 3)));
  const machineGroups = [
    await addMachineGroup(org, groups.slice(0, 2), { sudo: [{ group: groups[2].id }] }),
    await addMachineGroup(org, groups.slice(2), { sudo: [{ group: groups[2].id, commands: ['/bin/ls'] }] }),
  ];
  const machines: MachineClient[] = [];
  for (const { enrol } of machineGroups) machines.push(await enrol());

  let serial = 0;
  const user = (n: number) => users[n % USERS].id;
  const group = (n: number) => groups[n % GROUPS].id;
  const member = (n: number) => `/groups/${group(n >> 4)}/members/${user(n)}`;
  const byHand = (text: string, n: number) =>
    sql(`WITH u AS (SELECT * FROM users WHERE id = $1), g AS (SELECT * FROM groups WHERE id = $2) ${text}`, [
      user(n),
      group(n >> 4),
    ]).catch((error) => expect(error.code).toBe('23505'));
  const deleted = async (n: number) => {
    const { items } = await org.ok('GET', '/deleted');
    return items[n % items.length];
  };
  const liveGroups = async () => (await org.ok('GET', '/groups')).items;

  // A step may be refused, such as a change to a deleted user. Then nothing must be recorded.
  const steps: Record<string, (n: number) => Promise<unknown>> = {
    add: (n) => org.send('PUT', member(n)),
    remove: (n) => org.send('DELETE', member(n)),
    disable: (n) => org.send('PATCH', `/users/${user(n)}`, { active: false }),
    enable: (n) => org.send('PATCH', `/users/${user(n)}`, { active: true, expires: null }),
    lockOut: (n) => org.send('POST', `/users/${user(n)}/lock-out`),
    async endDate(n) {
      await sql('UPDATE users SET expires_at = $2 WHERE id = $1', [user(n), PAST]);
    },
    async membershipEnd(n) {
      await byHand(`UPDATE memberships m SET expires_at = '${PAST}' FROM u WHERE m.user_seq = u.seq`, n);
      await eventually(async () => {
        await context.server.app.get(EndDates).run();
        expect(await sql('SELECT FROM memberships WHERE expires_at < now()')).toEqual([]);
      });
    },
    rename: (n) =>
      org.send('PATCH', `/users/${user(n)}`, {
        userName: `renamed${++serial}`,
        posix: { username: `posix${serial}`, uid: 5000 + serial },
      }),
    renameGroup: (n) => org.send('PATCH', `/groups/${group(n)}`, { displayName: `renamed${++serial}` }),
    deleteUser: (n) => org.send('DELETE', `/users/${user(n)}`),
    deleteGroup: (n) => org.send('DELETE', `/groups/${group(n)}`),
    preview: (n) => org.send('DELETE', `/groups/${group(n)}?preview=true`),
    async undo(n) {
      const entry = await deleted(n);
      if (entry) await org.ok('POST', `/deleted/${entry.id}/restore`);
    },
    async purge(n) {
      const entry = await deleted(n);
      if (!entry) return;
      await org.ok('DELETE', `/deleted/${entry.id}`);
      const [list, add] = entry.kind === 'user' ? [users, org.addUser] : [groups, org.addGroup];
      list[list.findIndex(({ id }) => id === entry.id)] = await add(entry.name);
    },
    async import(n) {
      const names = (await liveGroups()).map(({ displayName }: any) => displayName);
      const rows = (await org.ok('GET', '/users')).items.map(
        ({ userName }: any, at: number) =>
          `${userName},${(n + at) % 5 > 0},${names[(n + at) % names.length] ?? ''}`,
      );
      await org.import(
        ['userName,active,groups', ...rows, `new${++serial},true,${names[0] ?? ''}`].join('\n'),
        {
          confirm: 'true',
        },
      );
    },
    async rules(n) {
      const ids = (await liveGroups()).map(({ id }: any) => id);
      const some = (bits: number) => ids.filter((_: string, at: number) => (bits >> at) & 1);
      const sudo = some(n >> 4).map((id: string) => ({
        group: id,
        ...(n % 3 === 0 && { commands: ['/bin/id'] }),
      }));
      await org.ok('PATCH', machineGroups[n % 2]!.path, { login: some((n >> 1) | 1), sudo });
    },
    moveByHand: (n) =>
      byHand('UPDATE memberships m SET group_seq = g.seq FROM u, g WHERE m.user_seq = u.seq', n),
    addByHand: (n) =>
      byHand(
        'INSERT INTO memberships SELECT organization_id, g.seq, users.seq FROM users JOIN g USING (organization_id) ON CONFLICT DO NOTHING',
        n,
      ),
    reasonByHand: (n) =>
      byHand(`UPDATE memberships m SET reason = 'r${n}' FROM g WHERE m.group_seq = g.seq`, n),
    deleteByHand: (n) => byHand('DELETE FROM memberships m USING u WHERE m.user_seq = u.seq', n),
  };
  return { org, machineGroups, machines, steps };
}

test.each([1, 2])(
  'at any moment, the history lists whom the machines were served (seed %i)',
  async (seed) => {
    const { org, machineGroups, machines, steps } = await setUp();
    const kinds = [...Object.keys(steps), 'add', 'add', 'enable', 'undo', 'undo', 'undo'];
    const order = fc
      .sample(fc.shuffledSubarray(kinds, { minLength: kinds.length }), { seed, numRuns: 2 })
      .flat();
    const numbers = fc.sample(fc.noBias(fc.nat(1023)), { seed, numRuns: order.length });

    const fetchAll = () => Promise.all(machines.map(async (machine) => served(await machine.fetch())));
    const moments: { label: string; at: string; expected: string[][] }[] = [];
    let expected = await fetchAll();
    for (const [index, kind] of order.entries()) {
      const before = new Date();
      moments.push({ label: `before ${index} ${kind}`, at: before.toISOString(), expected });
      // Times have milliseconds, and one statement can take less.
      while (Date.now() === before.getTime());
      await steps[kind]!(numbers[index]!);
      const at = new Date().toISOString();
      expected = await fetchAll();
      moments.push({ label: `after ${index} ${kind}`, at, expected });
    }
    expect(new Set(moments.map((moment) => String(moment.expected))).size).toBeGreaterThan(12);

    const everyone = new Set<string>();
    for (const moment of moments) {
      for (const [index, { id }] of machineGroups.entries()) {
        const { items, total } = await org.ok('GET', `/access?machineGroup=${id}&at=${moment.at}`);
        expect([moment.label, recorded(items), total]).toEqual([
          moment.label,
          moment.expected[index],
          items.length,
        ]);
        for (const item of items) everyone.add(item.id);
      }
    }

    const periods: any[] = [];
    for (const id of everyone)
      periods.push(...(await org.ok('GET', `/access/periods?user=${id}&limit=200`)).items);
    for (const { label, at, expected } of moments) {
      const held = periods.filter(({ from, until }) => from <= at && (until === null || at < until));
      const byMachineGroup = machineGroups.map(({ id }) =>
        recorded(held.filter(({ machineGroup }) => machineGroup.id === id)),
      );
      expect([label, byMachineGroup]).toEqual([label, expected]);
    }
  },
);
