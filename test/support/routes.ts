import { randomUUID } from 'node:crypto';
import type { INestApplication } from '@nestjs/common';
import { codeOf, newSeed } from './credentials.js';
import { type TestOrganization, USER_URN } from './organization.js';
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

/** Makes whatever the pattern's parameters name, and returns their values. An API key is made as `holder`. */
export async function parametersFor(
  pattern: string,
  org: TestOrganization,
  owner?: { id: string },
  holder = org.admin,
) {
  const values: Record<string, string> = {};
  const user = async () => (owner ??= await org.addUser(randomUUID()))!;
  const group = () => org.addGroup(randomUUID());
  const makers: Record<string, () => Promise<{ id: string }>> = {
    userId: user,
    groupId: group,
    keyId: async () => org.ok('POST', `/users/${(await user()).id}/ssh-keys`, { key: ed25519Key() }),
    tokenId: () => org.ok('POST', '/scim-tokens', { name: randomUUID() }),
    title: () => holder.ok('POST', '/api/apikeys', { title: randomUUID() }),
    adminId: () => org.admin.ok('POST', '/api/platform-admins', { username: randomUUID() }),
    id: pattern.includes('/Groups/') ? group : user,
  };
  const fixed: Record<string, string> = { name: 'User', urn: USER_URN, policy: 'max-removal-percent' };
  for (const [, name] of pattern.matchAll(/[:*](\w+)/g)) {
    values[name!] = (await makers[name!]?.())?.id ?? fixed[name!] ?? 'unknown';
  }
  return values;
}

export function fillPath(pattern: string, organization: string, values: Record<string, string>) {
  return pattern
    .replace('~', ORGANIZATION)
    .replace(/[:*](\w+)/g, (_, name) => (name === 'organization' ? organization : values[name]!));
}

/** A body that the route accepts, for the routes that need one and can be called again and again. */
export function bodyFor(route: string, password: string): object | string | undefined {
  const [name, secret] = [randomUUID(), newSeed()];
  return {
    'POST /api/organizations': { name },
    'PUT /api/session/password': { currentPassword: password, newPassword: password },
    'POST /api/session/totp': { password, secret, code: codeOf(secret) },
    'POST /api/session/totp/disable': { password, code: '' },
    'POST /api/apikeys': { title: name },
    'POST /api/platform-admins': { username: name },
    'POST ~/policies/:policy': '100',
    'PUT ~/scim': { enabled: true },
    'POST ~/scim-tokens': { name },
    'POST ~/users': { userName: name },
    'PATCH ~/users/:userId': { givenName: name },
    'POST ~/users/:userId/ssh-keys': { key: ed25519Key() },
    'POST ~/groups': { displayName: name },
    'PATCH ~/groups/:groupId': { displayName: name },
    'POST ~/import': Buffer.from(`userName\n${name}\n`),
  }[route];
}

export function headersFor(body: unknown) {
  return Buffer.isBuffer(body) ? { 'content-type': 'application/octet-stream' } : {};
}
