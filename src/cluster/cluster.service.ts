import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Tenant } from '../platform/access/caller.js';
import { Database } from '../platform/database/database.js';
import { InvalidInput } from '../platform/errors/domain-errors.js';
import { Group } from '../groups/group.entity.js';
import { foldCase } from '../platform/text/fold-case.js';
import { User } from '../users/user.entity.js';
import type { DirectorySize } from './client-settings.js';
import type { ClusterGroupView, ClusterView } from './cluster.dto.js';

const PREVIEW_LINES = 10;

export interface Admission extends Pick<ClusterView, 'groups' | 'namesakes' | 'admitted' | 'passwd'> {
  size: DirectorySize;
}

@Injectable()
export class ClusterService {
  constructor(private readonly database: Database) {}

  /** Whom a cluster lets in when it asks SCIM for the active users of the groups with these POSIX names. */
  admission(tenant: Tenant, posixNames: string[]): Promise<Admission> {
    return this.database.transaction((manager) => readAdmission(tenant, posixNames, manager), {
      snapshot: true,
    });
  }
}

async function readAdmission(
  tenant: Tenant,
  posixNames: string[],
  manager: EntityManager,
): Promise<Admission> {
  const owner = { organizationId: tenant.id };
  const names = [...new Set(posixNames.map(foldCase))];
  // SCIM's `groups` parameter matches display names too, so one name can select two groups.
  const selected = await manager
    .createQueryBuilder(Group, 'g')
    .where(owner)
    .andWhere('(fold_case(g.posix_name) = ANY (:names) OR fold_case(g.display_name) = ANY (:names))', {
      names,
    })
    .orderBy('g.seq')
    .getMany();
  const chosen = names.map((name) => {
    const group = selected.find(({ posixName }) => foldCase(posixName) === name);
    if (!group)
      throw new InvalidInput('groups', `holds ${JSON.stringify(name)}, which is no group's POSIX name`);
    return group;
  });

  const users = manager.createQueryBuilder(User, 'u').where({ ...owner, active: true });
  if (chosen.length > 0) {
    users.andWhere('u.seq IN (SELECT user_seq FROM memberships WHERE group_seq = ANY (:seqs))', {
      seqs: selected.map(({ seq }) => seq),
    });
  }
  const counted = await users.clone().select('count(*)', 'total').getRawOne<{ total: number }>();
  const first = await users.orderBy('u.seq').limit(PREVIEW_LINES).getMany();
  return {
    groups: chosen.map(groupView),
    namesakes: selected.filter((group) => !chosen.includes(group)).map(groupView),
    admitted: counted!.total,
    passwd: first.map(passwdLine),
    size: { users: counted!.total, groups: await manager.countBy(Group, owner) },
  };
}

function groupView({ displayName, posixName }: Group): ClusterGroupView {
  return { displayName, posixName };
}

/** As nsscache writes it. The fifth field is SCIM's `name.formatted`. */
function passwdLine({ posixName, uid, gid, displayName, home, shell }: User): string {
  return [posixName, 'x', uid, gid, displayName.replaceAll(':', ' '), home, shell].join(':');
}
