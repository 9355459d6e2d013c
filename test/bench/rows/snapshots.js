import { gunzipSync } from 'node:zlib';
import { expectSnapshotOf } from '../client.js';
import { userName } from '../directory.js';
import { compared } from '../report.js';
import { inTurn, timed } from '../statistics.js';

/** Times one download. It must hold every user and, if one is given, a field with the value `newValue`. */
export async function timeSnapshot({ rollcall, bench, size }, newValue) {
  let bytes;
  const time = await timed(async () => (bytes = await bench.consumer().snapshot()), rollcall);
  expectSnapshotOf(size, bytes);
  if (newValue && !gunzipSync(bytes).includes(`:${newValue}:`))
    throw new Error(`The snapshot lacks ${newValue}.`);
  return time;
}

export async function* snapshotAfterNewGroup(context) {
  const { bench, churn, rounds } = context;
  const created = [];
  await timeSnapshot(context);
  try {
    const { group, user } = await inTurn(rounds, {
      async group() {
        const { id, posix } = await bench.admin('POST', '/groups', { displayName: `new${created.length}` });
        created.push(id);
        // This snapshot leaves out a group without members.
        await bench.admin('PATCH', `/groups/${id}/members`, { add: [userName(1)] });
        return timeSnapshot(context, posix.name);
      },
      user: async () => timeSnapshot(context, await churn.changeOne()),
    });
    yield compared('Snapshot, after a group is created', group, 'after a user is changed', user, 1.5);
  } finally {
    for (const id of created) await bench.admin('DELETE', `/groups/${id}`);
  }
}
