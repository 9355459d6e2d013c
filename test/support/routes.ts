import { randomUUID } from 'node:crypto';
import type { INestApplication } from '@nestjs/common';
import { codeOf, newSeed } from './credentials.js';
import { addMachineGroup } from './enrolled-machines.js';
import type { Client } from './http.js';
import { ADMIN, type TestOrganization, USER_URN } from './organization.js';
import { ed25519Key } from './ssh-keys.js';

export const ORGANIZATION = '/api/organizations/:organization';

/** Every route that Express has been given, as `METHOD /path`, with `~` for an organization's own path. */
export function routesOf(app: INestApplication): string[] {
  const routes = app
    .getHttpAdapter()
    .getInstance()
    .router.stack.flatMap(({ route }: any) => route ?? []);
  return routes.map(({ path, methods }: any) => {
    const [method, ...more] = Object.keys(methods);
    return `${more.length ? 'ALL' : method!.toUpperCase()} ${path.replace(ORGANIZATION, '~')}`;
  });
}

/** A route's path as OpenAPI writes it. */
export function openApiPath(pattern: string) {
  return pattern.replace('~', ORGANIZATION).replace(/:(\w+)/g, '{$1}');
}

interface Setting {
  /** Of the test's own provider. */
  issuer: string;
  sql: (text: string, parameters: unknown[]) => Promise<any[]>;
  /** Whom `:userId` names, if not a new user. */
  owner?: { id: string };
  /** Whose API key to make, if not the platform admin's. */
  holder?: Client;
}

/** Makes whatever the route's parameters name, and returns their values, with the `query` that it requires. */
export async function parametersFor(route: string, org: TestOrganization, setting: Setting) {
  const values: Record<string, string> = { query: route === 'DELETE ~' ? `name=${org.name}` : '' };
  let { owner } = setting;
  const user = async () => (owner ??= await org.addUser(randomUUID()))!;
  const group = () =>
    org.addGroup(randomUUID(), [], { requestable: true, managersMayInvite: true, maxDays: 9 });
  const method = () => org.ok('POST', '/auth-methods/oidc', methodBody(setting.issuer));
  async function renamedGroup() {
    const { id, displayName } = await group();
    values.query = `name=${displayName}`;
    return org.ok('PATCH', `/groups/${id}`, { displayName: randomUUID() });
  }
  let machines: Awaited<ReturnType<typeof addMachineGroup>> | undefined;
  const machineGroup = async () => (machines ??= await addMachineGroup(org, []));
  async function lockedOutUser() {
    const locked = await org.addUser(randomUUID());
    await org.ok('POST', `/users/${locked.id}/lock-out`);
    return setting.owner ?? locked;
  }
  const makers: Record<string, () => Promise<{ id: string }>> = {
    userId: route === 'GET ~/users/:userId/lock-out' ? lockedOutUser : user,
    machineGroupId: machineGroup,
    enrolmentTokenId: async () => ({ id: (await machineGroup()).tokenId }),
    async machineId() {
      const { hostname } = await (await machineGroup()).enrol();
      return (await setting.sql('SELECT id FROM machines WHERE hostname = $1', [hostname]))[0];
    },
    groupId: route.endsWith('/former-names') ? renamedGroup : group,
    keyId: async () => org.ok('POST', `/users/${(await user()).id}/ssh-keys`, { key: ed25519Key() }),
    revokedKeyId: () => org.ok('POST', '/revoked-keys', { key: ed25519Key() }),
    tokenId: () => org.ok('POST', '/scim-tokens', { name: randomUUID() }),
    title: () => (setting.holder ?? org.admin).ok('POST', '/api/apikeys', { title: randomUUID() }),
    adminId: () => org.admin.ok('POST', '/api/platform-admins', { username: randomUUID() }),
    id: route.includes('/Groups/') ? group : user,
    authName: method,
    async deletedId() {
      const deleted = await org.addUser(randomUUID());
      await org.ok('DELETE', `/users/${deleted.id}`);
      return deleted;
    },
    async requestId() {
      values.groupId = (await group()).id;
      const [request] = await setting.sql(
        `INSERT INTO membership_requests (organization_id, user_id, group_id, group_name, reason)
         SELECT organization_id, id, $2, 'lab', 'Thesis' FROM users WHERE id = $1 RETURNING id`,
        [(await user()).id, values.groupId],
      );
      return request;
    },
    async passkeyId() {
      const [passkey] = await setting.sql(
        `WITH account AS (INSERT INTO accounts (user_id) VALUES ($1)
                          ON CONFLICT (user_id) DO UPDATE SET user_id = $1 RETURNING id)
         INSERT INTO passkeys (account_id, name, host, credential_id, public_key, counter, via_sso)
         SELECT id, 'Passkey', 'localhost', gen_random_uuid(), '', 0, false FROM account RETURNING id`,
        [route.includes('~') ? (await user()).id : (await org.addUser(randomUUID())).id],
      );
      return passkey;
    },
    async linkId() {
      const [link] = await setting.sql(
        `INSERT INTO sso_links (organization_id, issuer, subject, user_id, connection_id)
         SELECT organization_id, gen_random_uuid(), 's', id, gen_random_uuid() FROM users WHERE id = $1 RETURNING id`,
        [(await user()).id],
      );
      return link;
    },
  };
  if (route === 'GET ~/access') values.query = `machineGroup=${(await machineGroup()).id}`;
  if (route === 'GET ~/access/periods') values.query = `user=${(await user()).id}`;
  const fixed: Record<string, string> = { name: 'User', urn: USER_URN, policy: 'max-removal-percent' };
  for (const [, name] of route.matchAll(/[:*](\w+)/g)) {
    values[name!] = (await makers[name!]?.())?.id ?? fixed[name!] ?? 'unknown';
  }
  return values;
}

const methodBody = (issuer: string) => ({ name: randomUUID(), issuer, clientId: 'c', clientSecret: 's' });

export function fillPath(pattern: string, organization: string, values: Record<string, string>) {
  return pattern
    .replace('~', ORGANIZATION)
    .replace(/[:*](\w+)/g, (_, name) => (name === 'organization' ? organization : values[name]!));
}

/** A body that the route accepts, for the routes that need one and can be called again and again. */
export function bodyFor(route: string, issuer: string): object | string | undefined {
  const [name, secret, password] = [randomUUID(), newSeed(), ADMIN.password];
  return {
    'POST /api/organizations': { name },
    'PUT /api/session/password': { currentPassword: password, newPassword: password },
    'POST /api/session/totp': { password, secret, code: codeOf(secret) },
    'POST /api/session/totp/disable': { password, code: '' },
    'POST /api/session/passkeys/options': { password },
    'POST /api/session/passkeys': { credential: {} },
    'PATCH /api/session/passkeys/:passkeyId': { name },
    'POST /api/session/passkeys/:passkeyId/remove': { password },
    'POST /api/apikeys': { title: name },
    'POST /api/platform-admins': { username: name },
    'POST ~/policies/:policy': '100',
    'PUT ~/scim': { enabled: true },
    'POST ~/scim-tokens': { name },
    'POST ~/mail/test': { to: 'ada@example.org' },
    'POST ~/users': { userName: name },
    'PATCH ~/users/:userId': { givenName: name },
    'POST ~/users/:userId/ssh-keys': { key: ed25519Key() },
    'POST ~/revoked-keys': { key: ed25519Key() },
    'POST ~/groups': { displayName: name },
    'PATCH ~/groups/:groupId': { displayName: name },
    'PATCH ~': { displayName: name },
    'POST ~/users/bulk': { action: 'enable', users: [] },
    'POST ~/users/match': { rows: [name] },
    'PATCH ~/groups/:groupId/members': { add: [] },
    'POST ~/groups/:groupId/newcomers': { email: `${name}@example.org` },
    'POST ~/groups/:groupId/review': { list: name },
    'POST ~/groups/:groupId/requests': { reason: name },
    'POST ~/requests/:requestId/approve': { note: name },
    'POST ~/requests/:requestId/decline': { note: name },
    'POST ~/deleted/restore': { ids: [] },
    'POST ~/auth-methods/oidc': methodBody(issuer),
    'PATCH ~/auth-methods/oidc/:authName': { displayName: name },
    'POST /api/auth/sso/oidc/link/:methodId': {},
    'POST /api/auth/sso/oidc/redirect/:methodId': {},
    'PATCH ~/groups/:groupId/machine-groups': { add: [] },
    'POST ~/machine-groups': { name, login: [] },
    'PATCH ~/machine-groups/:machineGroupId': { name },
    'POST ~/machine-groups/:machineGroupId/enrolment-tokens': { name },
    'POST /api/machine/enrol': `hostname:${name}\n`,
    'POST /api/machine/report': 'counter:1\n',
    'POST ~/import': Buffer.from(`userName\n${name}\n`),
  }[route];
}

export function headersFor(body: unknown) {
  if (typeof body === 'string' && body.endsWith('\n')) return { 'content-type': 'text/plain' };
  return Buffer.isBuffer(body) ? { 'content-type': 'application/octet-stream' } : {};
}
