import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Tenant } from '../platform/access/caller.js';
import { Database } from '../platform/database/database.js';
import { InvalidInput } from '../platform/errors/domain-errors.js';
import { Group } from '../groups/group.entity.js';
import { foldCase } from '../platform/text/fold-case.js';
import { asciiName, asciiPath } from '../posix/ascii-fields.js';
import { User } from '../users/user.entity.js';
import type { DirectorySize } from './client-settings.js';
import type { ClusterQuery, ClusterView } from './cluster.dto.js';

const PREVIEW_LINES = 10;

export interface Admission extends Pick<ClusterView, 'groups' | 'admitted' | 'escapedPaths' | 'passwd'> {
  sudoNames: string[];
  size: DirectorySize;
}

@Injectable()
export class ClusterService {
  constructor(private readonly database: Database) {}

  /** Whom a cluster lets in when it asks for the active users of the groups with these POSIX names. */
  admission(tenant: Tenant, query: ClusterQuery): Promise<Admission> {
    return this.database.transaction((manager) => readAdmission(tenant, query, manager), { snapshot: true });
  }
}

async function readAdmission(
  tenant: Tenant,
  query: ClusterQuery,
  manager: EntityManager,
): Promise<Admission> {
  const owner = { organizationId: tenant.id };
  const chosen = await chosenGroups(tenant, query, 'groups', manager);
  const sudoGroups = await chosenGroups(tenant, query, 'sudoGroups', manager);
  const users = manager.createQueryBuilder(User, 'u').where({ ...owner, active: true });
  if (chosen.length > 0) {
    users.andWhere('u.seq IN (SELECT user_seq FROM memberships WHERE group_seq = ANY (:seqs))', {
      seqs: chosen.map(({ seq }) => seq),
    });
  }
  const counts = (await users
    .clone()
    .select('count(*)', 'admitted')
    .addSelect('count(*) FILTER (WHERE octet_length(home || shell) > length(home || shell))', 'escapedPaths')
    .getRawOne<Pick<Admission, 'admitted' | 'escapedPaths'>>())!;
  const first = await users.orderBy('u.seq').limit(PREVIEW_LINES).getMany();
  return {
    ...counts,
    groups: chosen.map(({ displayName, posixName }) => ({ displayName, posixName })),
    sudoNames: sudoGroups.map(({ posixName }) => posixName),
    passwd: first.map(passwdLine),
    size: { users: counts.admitted, groups: await manager.countBy(Group, owner) },
  };
}

async function chosenGroups(
  tenant: Tenant,
  query: ClusterQuery,
  field: keyof ClusterQuery,
  manager: EntityManager,
): Promise<Group[]> {
  const names = [...new Set(query[field]?.split(',').map(foldCase))];
  const found = await manager
    .createQueryBuilder(Group, 'g')
    .where({ organizationId: tenant.id })
    .andWhere('fold_case(g.posix_name) = ANY (:names)', { names })
    .getMany();
  return names.map((name) => {
    const group = found.find(({ posixName }) => foldCase(posixName) === name);
    if (!group)
      throw new InvalidInput(field, `holds ${JSON.stringify(name)}, which is no group's POSIX name`);
    return group;
  });
}

/** As nsscache writes it. */
function passwdLine({ posixName, uid, gid, displayName, home, shell }: User): string {
  return [posixName, 'x', uid, gid, asciiName(displayName), asciiPath(home), asciiPath(shell)].join(':');
}
