import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Group } from '../groups/group.entity.js';
import type { Tenant } from '../platform/access/caller.js';
import { Database } from '../platform/database/database.js';
import { type Listing, listPage, mapListing } from '../platform/database/listing.js';
import { SqlValues } from '../platform/database/sql-values.js';
import { InvalidInput } from '../platform/errors/domain-errors.js';
import { foldCase } from '../platform/text/fold-case.js';
import { isUuid } from '../platform/text/uuid.js';
import { asciiName, asciiPath } from '../posix/ascii-fields.js';
import { ScimToken } from '../scim-tokens/scim-token.entity.js';
import { type Visibility, visibleSql } from '../scim-tokens/visibility.js';
import { User } from '../users/user.entity.js';
import type { DirectorySize } from './client-settings.js';
import type { AdmittedUsersQuery, AdmittedUserView, ClusterQuery, ClusterView } from './cluster.dto.js';
import { isAdmittedSql, readTokenRules } from './consumers/consumer.js';

const PASSWD_LINES_SHOWN = 10;

export interface ClusterPreview extends Pick<ClusterView, 'groups' | 'admitted' | 'escapedPaths' | 'passwd'> {
  /** POSIX names. */
  sudoGroups: string[];
  size: DirectorySize;
}

/** What a cluster would send: its token, and the groups that it asks for. */
interface ClusterRequest {
  visibility: Visibility;
  groups: Group[];
}

/** Tells an admin whom a cluster would get, before the cluster is connected. */
@Injectable()
export class ClusterService {
  constructor(private readonly database: Database) {}

  preview(tenant: Tenant, query: ClusterQuery): Promise<ClusterPreview> {
    return this.database.transaction((manager) => readPreview(tenant, query, manager), { snapshot: true });
  }

  listUsers(tenant: Tenant, query: AdmittedUsersQuery): Promise<Listing<AdmittedUserView>> {
    return this.database.transaction((manager) => readUsers(tenant, query, manager), { snapshot: true });
  }
}

async function readPreview(
  tenant: Tenant,
  query: ClusterQuery,
  manager: EntityManager,
): Promise<ClusterPreview> {
  const request = await findRequest(tenant, query, manager);
  const sudoGroups = await findGroups(tenant, 'sudoGroups', query.sudoGroups, manager);
  const [counts] = await selectAdmitted<{ admitted: number; escapedPaths: number; visibleGroups: number }>(
    request,
    manager,
    `count(*) AS admitted, (SELECT count(*) FROM visible_groups) AS "visibleGroups",
     count(*) FILTER (WHERE octet_length(home || shell) > length(home || shell)) AS "escapedPaths"`,
  );
  const { admitted, escapedPaths, visibleGroups } = counts!;
  const firstUsers = await selectAdmitted<User>(
    request,
    manager,
    'posix_name AS "posixName", uid, gid, display_name AS "displayName", home, shell',
    `ORDER BY seq LIMIT ${PASSWD_LINES_SHOWN}`,
  );
  return {
    admitted,
    escapedPaths,
    groups: request.groups.map(({ displayName, posixName }) => ({ displayName, posixName })),
    sudoGroups: sudoGroups.map(({ posixName }) => posixName),
    passwd: firstUsers.map(passwdLine),
    size: { users: admitted, groups: visibleGroups },
  };
}

async function readUsers(
  tenant: Tenant,
  query: AdmittedUsersQuery,
  manager: EntityManager,
): Promise<Listing<AdmittedUserView>> {
  const request = await findRequest(tenant, query, manager);
  // As text, so that a large list is not parsed on its way back into the next query.
  const [row] = await selectAdmitted<{ seqs: string | null }>(
    request,
    manager,
    'array_agg(seq)::text AS seqs',
  );
  const users = manager
    .createQueryBuilder(User, 'u')
    .where({ organizationId: tenant.id })
    .andWhere('u.seq = ANY (CAST(:seqs AS bigint[]))', row)
    .orderBy('u.posix_name');
  const page = await listPage(users, ['u.user_name', 'u.display_name', 'u.posix_name'], query);
  return mapListing(page, ({ id, userName, displayName, posixName, uid }) => ({
    id,
    userName,
    displayName,
    posixName,
    uid,
  }));
}

/** Selects from the users that the cluster would get, with the SQL that builds its snapshot. */
async function selectAdmitted<Row>(
  { visibility, groups }: ClusterRequest,
  manager: EntityManager,
  columns: string,
  ending: string = '',
): Promise<Row[]> {
  const sql = new SqlValues([]);
  const names = { groups: groups.length > 0 ? groups.map(({ posixName }) => posixName) : undefined };
  const rules = await readTokenRules(visibility, names, manager);
  return manager.query<Row[]>(
    `WITH ${visibleSql(visibility, sql)} SELECT ${columns} FROM visible_users u WHERE ${isAdmittedSql(rules, sql)} ${ending}`,
    sql.values,
  );
}

async function findRequest(
  tenant: Tenant,
  { tokenId, groups }: Pick<ClusterQuery, 'tokenId' | 'groups'>,
  manager: EntityManager,
): Promise<ClusterRequest> {
  const groupIds = tokenId === undefined ? null : (await findToken(tenant, tokenId, manager)).groupIds;
  return { visibility: { tenant, groupIds }, groups: await findGroups(tenant, 'groups', groups, manager) };
}

async function findToken(tenant: Tenant, id: string, manager: EntityManager): Promise<ScimToken> {
  const token = isUuid(id) && (await manager.findOneBy(ScimToken, { organizationId: tenant.id, id }));
  if (!token) throw new InvalidInput('tokenId', "must be the id of one of this organization's SCIM tokens");
  return token;
}

/** The groups with the POSIX names in a comma-separated list, each once. */
async function findGroups(
  tenant: Tenant,
  field: string,
  list: string | undefined,
  manager: EntityManager,
): Promise<Group[]> {
  const names = [...new Set(list?.split(',').map(foldCase))];
  const found = await manager
    .createQueryBuilder(Group, 'g')
    .where({ organizationId: tenant.id })
    .andWhere('fold_case(g.posix_name) = ANY (:names)', { names })
    .getMany();
  return names.map((name) => {
    const group = found.find(({ posixName }) => foldCase(posixName) === name);
    if (!group) {
      throw new InvalidInput(field, `includes ${JSON.stringify(name)}, but no group has that POSIX name`);
    }
    return group;
  });
}

/** The user's line as nsscache writes it. */
function passwdLine({ posixName, uid, gid, displayName, home, shell }: User): string {
  return [posixName, 'x', uid, gid, asciiName(displayName), asciiPath(home), asciiPath(shell)].join(':');
}
