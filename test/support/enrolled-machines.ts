import { randomUUID } from 'node:crypto';
import { Client } from './http.js';
import type { TestOrganization } from './organization.js';

const TEXT = { 'content-type': 'text/plain' };

export const bearerClient = (origin: string, token: string) =>
  new Client(origin, { origin: undefined, authorization: `Bearer ${token}` });

export function requestEnrolment(origin: string, token: string, hostname: string, ...lines: string[]) {
  return bearerClient(origin, token).send(
    'POST',
    '/api/machine/enrol',
    [`hostname:${hostname}`, ...lines].join('\n'),
    TEXT,
  );
}

/** Speaks to the server as rollcall-sync does on an enrolled machine. */
export class MachineClient {
  readonly http: Client;
  /** Of the snapshot that it fetched last. */
  checksum = '';
  counter = 0;

  constructor(
    origin: string,
    readonly credential: string,
    readonly hostname: string,
  ) {
    this.http = bearerClient(origin, credential);
  }

  /** The snapshot's lines. */
  async fetch() {
    const { status, text } = await this.http.get('/api/machine/snapshot');
    if (status !== 200) throw new Error(`The snapshot was answered with ${status} ${text}`);
    const lines = text.trimEnd().split('\n');
    this.checksum = lines.at(-1)!.slice('end:'.length);
    return lines;
  }

  /** The POSIX names of those who may log in. */
  async admitted() {
    return fieldOf(await this.fetch(), 'user');
  }

  report(...lines: string[]) {
    const body = [
      ...lines,
      `hostname:${this.hostname}`,
      `counter:${++this.counter}`,
      `checksum:${this.checksum}`,
      'sudo:yes',
    ];
    return this.http.send('POST', '/api/machine/report', body.join('\n'), TEXT);
  }

  /** Fetches, and reports that everything is applied and every lock-out carried out. */
  async sync() {
    const lines = await this.fetch();
    await this.report(
      `users:${fieldOf(lines, 'user').length}`,
      ...fieldOf(lines, 'lock').map((id) => `locked:${id}`),
    );
    return lines;
  }

  waitForChange(seconds = 50) {
    return this.http.get(`/api/machine/changes?seconds=${seconds}`, {
      'if-none-match': `W/"${this.checksum}"`,
    });
  }
}

/** One field of each of a snapshot's lines of this kind. */
export const fieldOf = (lines: string[], kind: string, field = 1) =>
  lines.filter((line) => line.startsWith(`${kind}:`)).map((line) => line.split(':')[field]!);

/** A machine group with an enrolment token. */
export async function addMachineGroup(org: TestOrganization, login: { id: string }[], rest: object = {}) {
  const group = await org.ok('POST', '/machine-groups', {
    name: randomUUID(),
    login: login.map(({ id }) => id),
    ...rest,
  });
  const path = `/machine-groups/${group.id}`;
  const { token, id: tokenId } = await org.ok('POST', `${path}/enrolment-tokens`, { name: 'test' });
  async function enrol(hostname: string = randomUUID(), ...lines: string[]) {
    const { status, text } = await requestEnrolment(org.admin.origin, token, hostname, ...lines);
    if (status !== 201) throw new Error(`The enrolment was answered with ${status} ${text}`);
    return new MachineClient(org.admin.origin, /^credential:(.*)$/m.exec(text)![1]!, hostname);
  }
  return {
    id: group.id as string,
    name: group.name as string,
    path,
    token: token as string,
    tokenId: tokenId as string,
    enrol,
  };
}
