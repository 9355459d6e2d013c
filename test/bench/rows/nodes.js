import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { prepareChurn } from '../churn.js';
import { expectSnapshotOf } from '../client.js';
import { writeDirectory } from '../directory.js';
import { verdict } from '../report.js';
import { timed } from '../statistics.js';

const NODES = 1000;
const PERIOD_MS = 60_000;
const CHANGES = 6;
const METRICS_TOKEN = 'a-token-for-metrics';

async function countBuilds({ origin }) {
  const answer = await fetch(`${origin}/metrics`, { headers: { authorization: `Bearer ${METRICS_TOKEN}` } });
  return Number(/^rollcall_snapshot_builds_total (\d+)$/m.exec(await answer.text())[1]);
}

/** A further organization, of the size that the targets for many machines are set for. */
export async function loadForNodes({ rollcall, folder, size }, name) {
  const users = Math.min(size, 10_000);
  const file = join(folder, `${name}.ldif`);
  await writeDirectory(file, users);
  const { organization } = await rollcall.load(name, file);
  return { users, organization, churn: await prepareChurn(organization, users) };
}

/** One minute, in which each node polls once. The directory has always changed since, so each downloads it. */
export async function* pollingNodes(context) {
  const { rollcall } = context;
  const { users, organization, churn } = await loadForNodes(context, 'nodes');

  const bodies = [];
  async function poll() {
    const node = organization.consumer();
    const bytes = await node.snapshot().finally(() => node.agent.destroy());
    if (!bodies.some((body) => body.equals(bytes))) bodies.push(bytes);
  }
  const spread = (count, work) =>
    Array.from({ length: count }, (_, n) => setTimeout((n * PERIOD_MS) / count).then(work));

  await rollcall.restart({ METRICS_TOKEN });
  let outcomes;
  const time = await timed(async () => {
    outcomes = await Promise.allSettled([...spread(NODES, poll), ...spread(CHANGES, churn.changeOne)]);
  }, rollcall);
  const builds = await countBuilds(rollcall);
  for (const body of bodies) expectSnapshotOf(users, body);
  if (builds < bodies.length)
    throw new Error('The count of builds is wrong: more snapshots than that were served.');

  const errors = outcomes.filter(({ status }) => status === 'rejected').length;
  const cores = (time.server + time.database) / time.seconds;
  const work = `1,000 nodes polling ${users.toLocaleString('en')} users`;
  yield { work: `${work}: errors`, ours: errors, target: verdict('none', errors === 0) };
  yield {
    work: `${work}: builds`,
    ours: builds,
    against: `${CHANGES} changes`,
    target: verdict('one each, and the first', builds <= CHANGES + 1),
  };
  yield { work: `${work}: cores`, ours: cores.toFixed(2), target: verdict('0.5', cores < 0.5) };
}
