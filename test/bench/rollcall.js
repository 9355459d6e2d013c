import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { openSync, readFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Consumer } from './client.js';
import { cpuSeconds, freePort, peakMegabytes, run, start } from './processes.js';
import { timed } from './statistics.js';

const MAIN = fileURLToPath(new URL('../../dist/src/main.js', import.meta.url));
const FLOOR = fileURLToPath(new URL('floor-server.js', import.meta.url));
const ORGANIZATION = '/api/organizations/bench';

async function firstLine({ child, finished }) {
  const ended = finished.then(() => Promise.reject(new Error('A server ended before it listened.')));
  return String(await Promise.race([once(child.stdout, 'data'), ended])).trim();
}

/** `rollcall serve` with its default settings: embedded database, fsync on, request log on. */
export class Rollcall {
  peakMegabytes = 0;

  constructor(folder) {
    this.folder = folder;
    this.env = { DATA_DIR: join(folder, 'rollcall'), ADMIN_USERNAME: 'admin', ADMIN_PASSWORD: randomUUID() };
  }

  async start() {
    this.env.PORT ??= String(await freePort());
    this.origin = `http://127.0.0.1:${this.env.PORT}`;
    const stdio = ['ignore', 'pipe', openSync(join(this.folder, 'rollcall.log'), 'w')];
    this.process = start(process.execPath, [MAIN, 'serve'], { env: this.env, cwd: this.folder, stdio });
    await firstLine(this.process);
    this.postmaster = parseInt(readFileSync(join(this.env.DATA_DIR, 'postgres', 'postmaster.pid'), 'utf8'));
  }

  async stop() {
    if (!this.process) return;
    this.peakMegabytes = Math.max(this.peakMegabytes, peakMegabytes(this.process.child.pid));
    await this.process.stop();
    this.process = undefined;
  }

  /** Imports into a new database, beside the running server. */
  async load(file) {
    await this.stop();
    await rm(this.env.DATA_DIR, { recursive: true, force: true });
    await this.start();
    const args = [MAIN, 'import', '--org', 'bench', file];
    const time = await timed(() => run(process.execPath, args, { env: this.env, cwd: this.folder }));
    const signedIn = await this.send('POST', '/api/session', {
      username: 'admin',
      password: this.env.ADMIN_PASSWORD,
    });
    this.cookie = signedIn.headers.get('set-cookie').split(';')[0];
    await this.admin('PUT', '/scim', { enabled: true });
    this.token = (await this.admin('POST', '/scim-tokens', { name: 'bench' })).token;
    return time;
  }

  cpu() {
    return { server: cpuSeconds(this.process.child.pid), database: cpuSeconds(this.postmaster, true) };
  }

  consumer(gzip, origin = this.origin) {
    return new Consumer(`${origin}${ORGANIZATION}/scim/v2`, this.token, gzip);
  }

  async startFloor() {
    const floor = start(process.execPath, [FLOOR, this.origin]);
    return {
      origin: await firstLine(floor),
      stop: floor.stop,
      cpu: () => ({ server: cpuSeconds(floor.child.pid) }),
    };
  }

  async admin(method, route, body) {
    return JSON.parse((await (await this.send(method, ORGANIZATION + route, body)).text()) || 'null');
  }

  async send(method, path, body) {
    const headers = { origin: this.origin, cookie: this.cookie ?? '', 'content-type': 'application/json' };
    const response = await fetch(this.origin + path, { method, headers, body: JSON.stringify(body) });
    if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${await response.text()}`);
    return response;
  }
}
