import { setMaxListeners } from 'node:events';
import { readlink } from 'node:fs/promises';
import { setTimeout } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import { expectSnapshotOf } from '../client.js';
import { FIRST_UID, userName } from '../directory.js';
import { attempt, figure, skipped, verdict, within } from '../report.js';
import { SimulatedMachine } from '../simulated-machine.js';
import { medianOf, timed } from '../statistics.js';
import { startTestSystem } from '../test-system.js';
import { loadForNodes } from './nodes.js';

/** How long the server holds a waiting machine's request. */
const WAIT_CYCLE_MS = 50_000;
/** An idle machine reports every five minutes, so one in this many reports in each cycle. */
const CYCLES_PER_REPORT = 6;
/** Long enough for machines to finish with one change, and to wait for the next. */
const SETTLE_MS = 3000;

/** An organization with a machine group that admits all of its users, and a token to enrol in it. */
async function loadWithMachineGroup(context, name) {
  const loaded = await loadForNodes(context, name);
  return { ...loaded, token: await loaded.organization.enrolmentToken() };
}

async function until(what, condition) {
  const deadline = performance.now() + 60_000;
  while (!(await condition())) {
    if (performance.now() > deadline) throw new Error(`Gave up waiting until ${what}.`);
    await setTimeout(10);
  }
}

/** What the server spends on many machines. They are simulated, so the time to apply a change is not included. */
export async function* waitingMachines(context) {
  const { rollcall, rounds } = context;
  const { users, churn, token } = await loadWithMachineGroup(context, 'waiting');
  const machines = Array.from(
    { length: context.machines },
    (_, n) => new SimulatedMachine(rollcall.origin, `node${n}`),
  );
  for (const machine of machines) await machine.enrol(token);

  await rollcall.restart();
  expectSnapshotOf(users, await machines[0].fetch());
  const megabytesBefore = rollcall.residentMegabytes();

  const over = new AbortController();
  setMaxListeners(0, over.signal);
  let [renewals, fetches] = [0, 0];
  let snapshot, failure;
  async function watch(machine, n) {
    machine.etag = machines[0].etag;
    for (;;) {
      if (await machine.waitForChange(over.signal)) {
        snapshot = await machine.fetch();
        fetches++;
        await machine.report();
      } else {
        renewals++;
        if (n % CYCLES_PER_REPORT === 0) await machine.report();
      }
    }
  }
  const watching = machines.map((machine, n) => watch(machine, n).catch((error) => (failure ??= error)));
  const work = `${machines.length.toLocaleString('en')} waiting machines, ${users.toLocaleString('en')} users`;
  try {
    await setTimeout(SETTLE_MS);
    let megabytes = 0;
    const sampler = setInterval(() => (megabytes = Math.max(megabytes, rollcall.residentMegabytes())), 500);
    const idle = await timed(() => setTimeout(WAIT_CYCLE_MS), rollcall);
    clearInterval(sampler);
    if (failure) throw failure;
    if (renewals !== machines.length || fetches > 0)
      throw new Error(`An idle cycle had ${renewals} renewed waits and ${fetches} downloads.`);
    const cores = (idle.server + idle.database) / idle.seconds;
    yield { work: `${work}: idle cores`, ours: cores.toFixed(3), target: verdict('0.05', cores < 0.05) };
    yield {
      work: `${work}: added memory`,
      ours: `${figure(megabytes - megabytesBefore)} MB`,
      against: `without them ${figure(megabytesBefore)} MB`,
      target: verdict('100 MB', megabytes - megabytesBefore < 100),
    };

    const time = await medianOf(rounds, async () => {
      await setTimeout(SETTLE_MS);
      fetches = 0;
      let home;
      const spread = await timed(async () => {
        home = await churn.changeOne();
        await until('all have fetched the change', () => failure || fetches >= machines.length);
      }, rollcall);
      if (failure) throw failure;
      if (
        !gunzipSync(snapshot).includes(`:${home}:`) ||
        machines.some(({ etag }) => etag !== machines[0].etag)
      )
        throw new Error('Not every machine has fetched the change.');
      return spread;
    });
    yield within(`${work}: all have fetched a change`, time, 5);
  } finally {
    over.abort();
    await Promise.all(watching);
  }
}

/** One real machine that runs `rollcall-sync watch`. Each time begins with the admin's request. */
export async function* watchingMachine(context) {
  const { rollcall, folder, rounds } = context;
  if (process.getuid() !== 0) return yield skipped('`rollcall-sync watch`', 'it needs root');
  const { users, organization, churn, token } = await loadWithMachineGroup(context, 'watch');
  const { inside, enrol, root, stop } = await startTestSystem(folder);
  const background = (command) => inside(`${command} </dev/null >/dev/null 2>&1 &`);
  const suffix = `, ${users.toLocaleString('en')} users`;
  try {
    await enrol(rollcall.origin, token);
    await background('rollcall-sync watch');

    const generation = () => readlink(`${root}/etc/rollcall-sync/current`);
    yield attempt(`A change reaches a waiting machine${suffix}`, 1, () =>
      medianOf(rounds, async () => {
        await setTimeout(SETTLE_MS);
        const before = await generation();
        let home;
        const time = await timed(async () => {
          home = await churn.changeOne();
          await until('the machine has the change', async () => (await generation()) !== before);
        }, rollcall);
        await inside(`getent passwd | grep -q ':${home}:'`);
        return time;
      }),
    );

    let lockedOut = 0;
    yield attempt(`A lock-out is confirmed${suffix}`, 2, () =>
      medianOf(rounds, async () => {
        const n = ++lockedOut;
        const path = `/users/${await organization.idOf('/Users', `userName eq "${userName(n)}"`)}/lock-out`;
        const isRunning = `ps -o stat= -u ${FIRST_UID + n} | grep -qv Z`;
        await background(
          `setpriv --reuid ${FIRST_UID + n} --regid ${FIRST_UID + n} --clear-groups sleep 600`,
        );
        await setTimeout(SETTLE_MS);
        await inside(isRunning);
        const time = await timed(async () => {
          await organization.admin('POST', path);
          await until(
            'the lock-out is confirmed',
            async () => (await organization.admin('GET', path)).machines[0].confirmedAt,
          );
        }, rollcall);
        await inside(`if ${isRunning}; then echo 'The process has survived.' >&2; exit 1; fi`);
        return time;
      }),
    );
  } finally {
    await stop();
  }
}
