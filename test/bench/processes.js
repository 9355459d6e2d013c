import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';

const running = new Set();
process.on('exit', () => running.forEach((child) => child.kill()));

/** A child process that does not outlive the benchmark. `finished` rejects if it fails. */
export function start(command, args, options = {}) {
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  running.add(child);
  let errors = '';
  child.stderr?.on('data', (chunk) => (errors = (errors + chunk).slice(-2000)));
  const finished = once(child, 'close').then(([code]) => {
    running.delete(child);
    if (code && !child.killed) throw new Error(`${command} ${args.join(' ')} failed:\n${errors}`);
  });
  const stop = () => (child.kill(), finished);
  return { child, finished, stop };
}

export async function run(command, args, options) {
  const { child, finished } = start(command, args, options);
  child.stdout.resume();
  await finished;
}

/** Resolves once the process has printed something, which is how it says that it is ready. */
export function firstOutput({ child, finished }) {
  const ended = finished.then(() =>
    Promise.reject(new Error(`${child.spawnfile} ended before it was ready.`)),
  );
  return Promise.race([once(child.stdout, 'data'), ended]);
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

function proc(pid, file) {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return '';
  }
}

const statOf = (pid) => proc(pid, 'stat').split(') ')[1]?.split(' ') ?? [];

/** CPU seconds of a process and its children, ended ones included. NaN without Linux's /proc. */
export function cpuSeconds(pid, withChildren = false) {
  const ticks = (stat) => Number(stat[11]) + Number(stat[12]);
  const own = statOf(pid);
  if (!withChildren || own.length === 0) return ticks(own) / 100;
  const children = readdirSync('/proc')
    .map(statOf)
    .filter((stat) => Number(stat[1]) === pid);
  return (
    children.reduce((sum, stat) => sum + ticks(stat), ticks(own) + Number(own[13]) + Number(own[14])) / 100
  );
}

const megabytes = (pid, pattern) => (Number(pattern.exec(proc(pid, 'status'))?.[1]) * 1024) / 1e6;
export const peakMegabytes = (pid) => megabytes(pid, /VmHWM:\s+(\d+)/);
export const residentMegabytes = (pid) => megabytes(pid, /VmRSS:\s+(\d+)/);
