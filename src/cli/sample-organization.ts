import { generateKeyPairSync } from 'node:crypto';
import type { INestApplicationContext } from '@nestjs/common';
import { COMMAND_LINE, type Tenant } from '../platform/access/caller.js';
import { GroupsService } from '../groups/groups.service.js';
import { MembershipsService } from '../groups/memberships.service.js';
import { OrganizationsService } from '../organizations/organizations.service.js';
import { ScimTokensService } from '../scim-tokens/scim-tokens.service.js';
import { UsersService } from '../users/users.service.js';

const GROUPS = ['slurm-users', 'sudo-users', 'Research'];

const PEOPLE: [login: string, givenName: string, familyName: string, groups: string[], active?: boolean][] = [
  ['ada', 'Ada', 'Lovelace', GROUPS],
  ['alan', 'Alan', 'Turing', ['slurm-users', 'Research']],
  ['grace', 'Grace', 'Hopper', ['slurm-users', 'sudo-users']],
  ['emmy', 'Emmy', 'Noether', ['slurm-users', 'Research']],
  ['kurt', 'Kurt', 'Gödel', ['Research']],
  ['charles', 'Charles', 'Babbage', ['slurm-users'], false],
];

/** A real key whose private half is thrown away. */
function sampleKey(comment: string): string {
  const { x } = generateKeyPairSync('ed25519').publicKey.export({ format: 'jwk' });
  const blob = Buffer.concat([Buffer.from('\0\0\0\x0bssh-ed25519\0\0\0\x20'), Buffer.from(x!, 'base64url')]);
  return `ssh-ed25519 ${blob.toString('base64')} ${comment}`;
}

export async function createSampleOrganization(
  services: INestApplicationContext,
): Promise<{ tenant: Tenant; token: string }> {
  const actor = COMMAND_LINE;
  const organizations = services.get(OrganizationsService);
  const tenant = await organizations.create(actor, { name: 'acme', displayName: 'Acme Research' });
  const groupIds = new Map<string, string>();
  for (const displayName of GROUPS) {
    groupIds.set(displayName, (await services.get(GroupsService).create(tenant, actor, { displayName })).id);
  }
  for (const [login, givenName, familyName, groups, active] of PEOPLE) {
    const email = `${login}@example.org`;
    const input = {
      userName: email,
      email,
      givenName,
      familyName,
      active,
      sshKeys: [sampleKey(`${login}@laptop`)],
    };
    const user = await services.get(UsersService).create(tenant, actor, input);
    for (const name of groups)
      await services.get(MembershipsService).add(tenant, actor, groupIds.get(name)!, user.id);
  }
  await organizations.setScimEnabled(tenant, actor, true);
  const { token } = await services.get(ScimTokensService).create(tenant, actor, { name: 'demo' });
  return { tenant, token };
}
