import { generateKeyPairSync } from 'node:crypto';
import type { INestApplicationContext } from '@nestjs/common';
import { COMMAND_LINE, type Tenant } from '../platform/access/caller.js';
import { Database } from '../platform/database/database.js';
import { GroupsService } from '../groups/groups.service.js';
import { MembershipsService } from '../groups/memberships.service.js';
import { DIRECTORY_VERSION_SQL } from '../organizations/directory-version.js';
import { OrganizationsService } from '../organizations/organizations.service.js';
import { ScimToken } from '../scim-tokens/scim-token.entity.js';
import { ScimTokensService } from '../scim-tokens/scim-tokens.service.js';
import type { Sync } from '../scim-tokens/sync-history.js';
import type { UserInput } from '../users/user-rules.js';
import { UsersService } from '../users/users.service.js';
import { createSampleMachineGroups, type SampleMachineGroup } from './sample-machines.js';

const DAY_MS = 24 * 60 * 60 * 1000;

const GROUPS = ['slurm-users', 'sudo-users', 'Research'];

type Fate = 'leaving' | 'disabled' | 'deleted';

const PEOPLE: [login: string, givenName: string, familyName: string, groups: string[], fate?: Fate][] = [
  ['ada', 'Ada', 'Lovelace', GROUPS],
  ['alan', 'Alan', 'Turing', ['slurm-users', 'Research']],
  ['grace', 'Grace', 'Hopper', ['slurm-users', 'sudo-users']],
  ['emmy', 'Emmy', 'Noether', ['slurm-users', 'Research'], 'leaving'],
  ['kurt', 'Kurt', 'Gödel', ['Research']],
  ['charles', 'Charles', 'Babbage', ['slurm-users'], 'disabled'],
  ['hedy', 'Hedy', 'Lamarr', ['slurm-users', 'Research'], 'deleted'],
];

const CLUSTERS = [
  { name: 'gpu-cluster', group: 'slurm-users', address: '192.0.2.10', silentDays: 0 },
  { name: 'lab-workstations', group: 'Research', address: '192.0.2.20', silentDays: 3 },
];

/** A real key whose private half is thrown away. */
function sampleKey(comment: string): string {
  const { x } = generateKeyPairSync('ed25519').publicKey.export({ format: 'jwk' });
  const blob = Buffer.concat([Buffer.from('\0\0\0\x0bssh-ed25519\0\0\0\x20'), Buffer.from(x!, 'base64url')]);
  return `ssh-ed25519 ${blob.toString('base64')} ${comment}`;
}

export async function createSampleOrganization(
  services: INestApplicationContext,
): Promise<{ tenant: Tenant; token: string; machineGroups: SampleMachineGroup[] }> {
  const actor = COMMAND_LINE;
  const organizations = services.get(OrganizationsService);
  const tenant = await organizations.create(actor, { name: 'acme', displayName: 'Acme Research' });
  const groupIds = new Map<string, string>();
  for (const displayName of GROUPS) {
    groupIds.set(displayName, (await services.get(GroupsService).create(tenant, actor, { displayName })).id);
  }
  for (const [login, givenName, familyName, groups, fate] of PEOPLE) {
    const email = `${login}@example.org`;
    const input: UserInput & { userName: string } = {
      userName: email,
      email,
      givenName,
      familyName,
      active: fate !== 'disabled',
      expires: fate === 'leaving' ? new Date(Date.now() + 14 * DAY_MS).toISOString() : null,
      sshKeys: [sampleKey(`${login}@laptop`)],
    };
    const user = await services.get(UsersService).create(tenant, actor, input);
    for (const name of groups)
      await services.get(MembershipsService).add(tenant, actor, groupIds.get(name)!, user.id);
    if (fate === 'deleted') await services.get(UsersService).remove(tenant, actor, user.id);
  }
  await organizations.setScimEnabled(tenant, actor, true);
  const machineGroups = await createSampleMachineGroups(services, tenant, groupIds);
  await addClusters(services, tenant, groupIds);
  const { token } = await services.get(ScimTokensService).create(tenant, actor, { name: 'demo' });
  return { tenant, token, machineGroups };
}

/** Tokens with a made-up last sync, so that there is health to show, and a change has an impact. */
async function addClusters(
  services: INestApplicationContext,
  tenant: Tenant,
  groupIds: Map<string, string>,
): Promise<void> {
  const { manager } = services.get(Database);
  const [directory] = await manager.query<{ version: string }[]>(
    `SELECT ${DIRECTORY_VERSION_SQL} AS version FROM organizations o WHERE id = $1`,
    [tenant.id],
  );
  for (const { name, group, address, silentDays } of CLUSTERS) {
    await services
      .get(ScimTokensService)
      .create(tenant, COMMAND_LINE, { name, groups: [groupIds.get(group)!] });
    const users = PEOPLE.filter(
      ([, , , groups, fate]) => groups.includes(group) && (!fate || fate === 'leaving'),
    );
    const at = Date.now() - silentDays * DAY_MS;
    const version = silentDays === 0 ? directory!.version : 'an earlier one';
    const sync: Sync = {
      users: users.length,
      address,
      groups: [group],
      version,
      at,
      roundAt: at,
      pauses: [],
    };
    const time = new Date(at);
    await manager.update(
      ScimToken,
      { organizationId: tenant.id, name },
      { syncs: [sync], createdAt: time, lastUsedAt: time },
    );
  }
}
