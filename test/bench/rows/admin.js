import { LARGE_GROUP, displayName, userName } from '../directory.js';
import { attempt } from '../report.js';
import { medianOf, timed } from '../statistics.js';
import { LEAN, walkUsers } from './walks.js';

const MEMBERS = 1000;

function expectEqual(actual, expected) {
  if (actual !== expected) throw new Error(`The answer counts ${actual}, not ${expected}.`);
}

export async function* adminWork(context) {
  const { rollcall, bench, size, rounds } = context;
  const time = (request, check) =>
    medianOf(rounds, () => timed(async () => check(await request()), rollcall));

  const last = size - 1;
  const lastId = await bench.idOf('/Users', `userName eq "${userName(last)}"`);
  const [{ fingerprint }] = await bench.admin('GET', `/users/${lastId}/ssh-keys`);
  const large = await bench.groupId(LARGE_GROUP);
  for (const [work, query, total] of [
    ['Search by words', { search: displayName(last).split(' ').reverse().join(' ') }, 1],
    ['Search that finds everyone', { search: 'example.org' }, size],
    ['Search by fingerprint', { search: fingerprint }, 1],
    ['Filter: without keys', { hasKeys: false }, 0],
    ['Filter: invitation not accepted', { invitation: 'unaccepted' }, size],
    ['Filter: in the large group', { group: large }, Math.ceil(size / 2)],
    ['Filter: active members, by display name', { active: true, role: 'member', sort: 'displayName' }, size],
  ]) {
    const list = () => bench.admin('GET', `/users?${new URLSearchParams(query)}`);
    yield attempt(work, 0.2, () => time(list, (answer) => expectEqual(answer.total, total)));
  }

  // Outside the large group, so that a consumer of both loses them.
  const add = Array.from({ length: MEMBERS }, (_, n) =>
    userName(2 * Math.floor((n * size) / 2 / MEMBERS) + 1),
  );
  const courses = [];
  try {
    yield attempt('Adding 1,000 members', 2, () =>
      medianOf(rounds, async () => {
        const { id } = await bench.admin('POST', '/groups', { displayName: `course${courses.length}` });
        courses.push(id);
        return timed(() => bench.admin('PATCH', `/groups/${id}/members`, { add }), rollcall);
      }),
    );

    const anyone = () => undefined;
    await walkUsers(context);
    await walkUsers(context, { ...LEAN, groups: `${LARGE_GROUP},course0` }, anyone, await bench.newToken());
    await walkUsers(context, LEAN, anyone, await bench.newToken([courses[0]]));
    for (const [work, method, path, body, removed] of [
      ['Impact of disabling a user', 'PATCH', `/users/${lastId}`, { active: false }, 1],
      ['Impact of deleting a group of 1,000', 'DELETE', `/groups/${courses[0]}`, undefined, MEMBERS],
      ['Impact of deleting the large group', 'DELETE', `/groups/${large}`, undefined, Math.ceil(size / 2)],
    ]) {
      const preview = () => bench.admin(method, `${path}?preview=true`, body);
      const check = ({ impact }) =>
        expectEqual(Math.max(...impact.consumers.map((each) => each.removed)), removed);
      yield attempt(work, 1, () => time(preview, check));
    }
  } finally {
    for (const id of courses) await bench.admin('DELETE', `/groups/${id}`);
  }
}
