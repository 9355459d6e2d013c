// Looks up one user after another until told to stop, then reports each lookup's milliseconds.
import { setTimeout } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import { Consumer, lookUp } from './client.js';
import { seededRandom } from './directory.js';
import { timed } from './statistics.js';

const consumer = new Consumer(workerData.endpoint, workerData.token);
const random = seededRandom(3);
const times = [];
let stopped = false;
parentPort.once('message', () => (stopped = true));
while (!stopped) {
  times.push(1000 * (await timed(() => lookUp(consumer, random.below(workerData.size)))).seconds);
  await setTimeout(20);
}
parentPort.postMessage(times);
