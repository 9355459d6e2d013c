import { randomUUID } from 'node:crypto';
import { tokenIn } from './credentials.js';
import { Client, type Headers } from './http.js';

export const USER_URN = 'urn:coreweave:params:scim:schemas:extension:coreweave:2.0:CoreWeaveUser';
export const GROUP_URN = 'urn:coreweave:params:scim:schemas:extension:coreweave:2.0:CoreWeaveGroup';

export const ADMIN = { username: 'platform', password: 'the platform password' };
export const ADMIN_ENV = { ADMIN_USERNAME: ADMIN.username, ADMIN_PASSWORD: ADMIN.password };

export type Query = Record<string, string | number>;

export async function signIn(origin: string, credentials: object = ADMIN) {
  const client = new Client(origin);
  await client.ok('POST', '/api/session', credentials);
  return client;
}

/** A SCIM client for one organization. */
export class ScimClient {
  readonly http: Client;
  readonly base: string;

  constructor(origin: string, organization: string, token: string, headers: Headers = {}, keepAlive = true) {
    this.http = new Client(
      origin,
      { origin: undefined, authorization: `Bearer ${token}`, ...headers },
      keepAlive,
    );
    this.base = `/api/organizations/${organization}/scim/v2`;
  }

  get(path: string, query: Query = {}, headers?: Headers) {
    const search = new URLSearchParams(query as Record<string, string>).toString();
    return this.http.get(`${this.base}${path}${search && `?${search}`}`, headers);
  }

  /** The body of an answer that must be 200. */
  async read(path: string, query?: Query) {
    const answer = await this.get(path, query);
    if (answer.status !== 200) throw new Error(`GET ${path}: ${answer.status} ${answer.text}`);
    return answer.body;
  }

  /** Every resource, advancing as nsscache does. `between` runs after each page but the last. */
  async walk(path: string, query: Query = {}, between?: () => Promise<unknown>) {
    const resources: any[] = [];
    let position: Query = 'cursor' in query ? {} : { startIndex: 1 };
    for (;;) {
      const page = await this.read(path, { ...query, ...position });
      resources.push(...page.Resources);
      const next = page.startIndex + page.itemsPerPage;
      if ('cursor' in query ? !page.nextCursor : next > page.totalResults) return resources;
      if (page.itemsPerPage === 0) throw new Error('An empty page says that more remain');
      position = 'cursor' in query ? { cursor: page.nextCursor } : { startIndex: next };
      await between?.();
    }
  }
}

/** Switches SCIM on in an existing organization and mints a token, as this admin. */
export async function openOrganization(admin: Client, name: string) {
  const path = `/api/organizations/${name}`;
  await admin.ok('PUT', `${path}/scim`, { enabled: true });
  const { token, id: tokenId } = await admin.ok('POST', `${path}/scim-tokens`, { name: randomUUID() });
  /** A call to the organization's admin API that must succeed. */
  const ok = (method: string, route: string, body?: unknown) => admin.ok(method, path + route, body);
  return {
    name,
    path,
    admin,
    token: token as string,
    tokenId: tokenId as string,
    scim: new ScimClient(admin.origin, name, token),
    ok,
    send: (method: string, route: string, body?: unknown) => admin.send(method, path + route, body),
    addUser: (userName: string, rest: object = {}) => ok('POST', '/users', { userName, ...rest }),
    async addGroup(displayName: string, members: { id: string }[] = [], rest: object = {}) {
      const group = await ok('POST', '/groups', { displayName, ...rest });
      for (const { id } of members) await ok('PUT', `/groups/${group.id}/members/${id}`);
      return group;
    },
    /** Gives the user a password through an invitation, and returns their signed-in client. */
    async signInAs(user: { id: string }, password = 'a user password') {
      const invitation = await ok('POST', `/users/${user.id}/invitation`);
      const client = new Client(admin.origin);
      await client.ok('POST', '/api/invitation/accept', { token: tokenIn(invitation), password });
      return client;
    },
  };
}

export async function createOrganization(admin: Client, name = `org-${randomUUID().slice(0, 8)}`) {
  await admin.ok('POST', '/api/organizations', { name });
  return openOrganization(admin, name);
}

export type TestOrganization = Awaited<ReturnType<typeof openOrganization>>;
