import { randomUUID } from 'node:crypto';
import { openSync, readFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import pg from 'pg';
import { openEmbeddedDatabase } from '../../dist/src/platform/database/embedded/embedded-database.js';
import { Consumer } from './client.js';
import {
  cpuSeconds,
  firstOutput,
  freePort,
  peakMegabytes,
  residentMegabytes,
  run,
  start,
} from './processes.js';
import { timed } from './statistics.js';

const MAIN = fileURLToPath(new URL('../../dist/src/main.js', import.meta.url));
export const MAX_LOGIN_GROUPS = 2000;

/** `rollcall serve` with its default settings: embedded database, fsync on, request log on. */
export class Rollcall {
  constructor(folder) {
    this.folder = folder;
    this.env = { DATA_DIR: join(folder, 'rollcall'), ADMIN_USERNAME: 'admin', ADMIN_PASSWORD: randomUUID() };
  }

  async startAfresh() {
    await rm(this.env.DATA_DIR, { recursive: true, force: true });
    this.env.PORT = String(await freePort());
    this.origin = `http://127.0.0.1:${this.env.PORT}`;
    await this.restart();
    const signedIn = await this.send('POST', '/api/session', {
      username: 'admin',
      password: this.env.ADMIN_PASSWORD,
    });
    this.cookie = signedIn.headers.get('set-cookie').split(';')[0];
  }

  /** PostgreSQL restarts with it. */
  async restart(settings) {
    await this.stop();
    const stdio = ['ignore', 'pipe', openSync(join(this.folder, 'rollcall.log'), 'w')];
    const env = { ...this.env, ...settings };
    this.process = start(process.execPath, [MAIN, 'serve'], { env, cwd: this.folder, stdio });
    await firstOutput(this.process);
    this.postmaster = parseInt(readFileSync(join(this.env.DATA_DIR, 'postgres', 'postmaster.pid'), 'utf8'));
  }

  async stop() {
    await this.process?.stop().catch(console.error);
    this.process = undefined;
  }

  /** Times `rollcall import` beside the running server. The command's CPU time counts as Node's. */
  import(name, file) {
    const args = [MAIN, 'import', '--org', name, file];
    const cpu = () => ({ ...this.cpu(), server: cpuSeconds(process.pid, true) });
    return timed(() => run(process.execPath, args, { env: this.env, cwd: this.folder }), { cpu });
  }

  /** Imports a new organization. */
  async load(name, file) {
    const time = await this.import(name, file);
    const organization = new Organization(this, name);
    await organization.admin('PUT', '/scim', { enabled: true });
    organization.token = await organization.newToken();
    return { organization, time };
  }

  cpu() {
    return { server: cpuSeconds(this.process.child.pid), database: cpuSeconds(this.postmaster, true) };
  }

  peakMegabytes() {
    return peakMegabytes(this.process.child.pid);
  }

  residentMegabytes() {
    return residentMegabytes(this.process.child.pid);
  }

  /** Lends a connection to its database. */
  async withDatabase(work) {
    const database = await openEmbeddedDatabase(this.env.DATA_DIR);
    const client = new pg.Client(database.url);
    try {
      await client.connect();
      return await work(client);
    } finally {
      await client.end();
      await database.close();
    }
  }

  /** As the platform admin. Text is sent as a file, and anything else as JSON. */
  async send(method, path, body) {
    const isFile = typeof body === 'string';
    const type = isFile ? 'application/octet-stream' : 'application/json';
    const headers = { origin: this.origin, cookie: this.cookie ?? '', 'content-type': type };
    const response = await fetch(this.origin + path, {
      method,
      headers,
      body: isFile ? body : JSON.stringify(body),
    });
    if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${await response.text()}`);
    return response;
  }
}

class Organization {
  constructor(rollcall, name) {
    this.rollcall = rollcall;
    this.path = `/api/organizations/${name}`;
    this.url = rollcall.origin + this.path;
  }

  async admin(method, route, body) {
    return JSON.parse((await (await this.rollcall.send(method, this.path + route, body)).text()) || 'null');
  }

  async newToken(groups) {
    return (await this.admin('POST', '/scim-tokens', { name: randomUUID(), groups })).token;
  }

  /** For a new machine group that admits the members of every group, or of as many as it can list. */
  async enrolmentToken() {
    const groups = await this.consumer().walk('/Groups', { attributes: 'id' }, ({ id }) => id);
    const login = groups.slice(0, MAX_LOGIN_GROUPS);
    const { id } = await this.admin('POST', '/machine-groups', { name: randomUUID(), login });
    return (await this.admin('POST', `/machine-groups/${id}/enrolment-tokens`, { name: 'bench' })).token;
  }

  /** So that they do not count as consumers in later rows. */
  async removeMachineGroups() {
    for (const { id } of (await this.admin('GET', '/machines')).items)
      await this.admin('DELETE', `/machines/${id}`);
    for (const { id } of (await this.admin('GET', '/machine-groups')).items)
      await this.admin('DELETE', `/machine-groups/${id}`);
  }

  consumer(token = this.token) {
    return new Consumer(this.url, token);
  }

  async idOf(path, filter) {
    return (await this.consumer().read(path, { filter, attributes: 'id' })).Resources[0].id;
  }

  groupId(name) {
    return this.idOf('/Groups', `displayName eq "${name}"`);
  }
}
