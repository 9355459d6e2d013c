import type { EntityManager } from 'typeorm';
import type { ConsumerImpact } from '../../organizations/impact.js';
import type { Tenant } from '../../platform/access/caller.js';
import type { Reader } from '../../platform/database/read-pool.js';
import { SqlValues } from '../../platform/database/sql-values.js';
import { MAX_NAMES_IN_LIST } from '../../platform/http/query-parameters.js';
import type { ScimToken } from '../../scim-tokens/scim-token.entity.js';
import { inUse } from '../../scim-tokens/sync-history.js';
import { limitSql, memberOfSql, namedGroupsSql, type Visibility } from '../../scim-tokens/visibility.js';

/** What the admitted members of one group may run through sudo. */
export interface SudoGrant {
  groupSeq: number;
  /** Absent for every command. */
  commands?: string[];
  /** Absent for any account. */
  runAs?: string;
}

/** Who may log in somewhere, and who has sudo there. Groups are given by their `seq`. */
export interface AccessRules {
  /** A user is admitted if they are active, and are in at least one group of each of these lists. */
  requiredGroups: number[][];
  sudo: SudoGrant[];
}

/** A machine group, or a SCIM token with one list of groups that it syncs with. */
export interface Consumer {
  /** Identifies it before and after a change. */
  key: string;
  label: Pick<ConsumerImpact, 'kind' | 'tokenId' | 'machineGroupId' | 'name' | 'groups'>;
  rules: AccessRules;
}

/** The names of groups that a token's request gives. Without `groups`, it asks for everyone. */
export interface GroupNames {
  groups?: readonly string[];
  sudoGroups?: readonly string[];
}

/** The injection token of the `MachineGroupConsumers`. `src/hooks.ts` provides it. */
export const MACHINE_GROUP_CONSUMERS = Symbol('machine group consumers');
export type MachineGroupConsumers = (tenant: Tenant, manager: EntityManager) => Promise<Consumer[]>;

/** The consumers behind these tokens. One that has yet to sync counts with all that it may see, an expired one not at all. */
export async function tokenConsumers(
  tenant: Tenant,
  tokens: ScimToken[],
  manager: EntityManager,
): Promise<Consumer[]> {
  const consumers: Consumer[] = [];
  // Tokens that ask for the same share one object, so that their people are worked out once.
  const known = new Map<string, AccessRules>();
  for (const token of tokens) {
    if (token.expiresAt && token.expiresAt.getTime() <= Date.now()) continue;
    // A stored list that is over the limit is refused now, so no consumer can still be syncing with it.
    const syncs: GroupNames[] = inUse(
      token.syncs.filter(({ groups = [] }) => groups.length <= MAX_NAMES_IN_LIST),
    );
    for (const { groups, sudoGroups } of syncs.length > 0 ? syncs : [{}]) {
      const asked = JSON.stringify([token.groupIds, groups, sudoGroups]);
      if (!known.has(asked))
        known.set(
          asked,
          await readTokenRules({ tenant, groupIds: token.groupIds }, { groups, sudoGroups }, manager),
        );
      consumers.push({
        key: token.id + asked,
        label: { kind: 'token', tokenId: token.id, name: token.name, groups },
        rules: known.get(asked)!,
      });
    }
  }
  return consumers;
}

/** The token's limit comes first in `requiredGroups`, and then the list that it syncs with. */
export async function readTokenRules(
  { tenant, groupIds }: Visibility,
  { groups, sudoGroups = [] }: GroupNames,
  reader: Pick<Reader, 'query'>,
): Promise<AccessRules> {
  const sql = new SqlValues([]);
  const lists = [limitSql({ tenant, groupIds }, sql), groups && namedGroupsSql(tenant, groups, sql)];
  const known = (array: unknown): string => `array_remove(${String(array)}, NULL)`;
  const [row] = await reader.query<{ requiredGroups: number[][]; sudo: number[] }>(
    `SELECT json_build_array(${lists.filter(Boolean).map(known).join()}) AS "requiredGroups",
       to_json(${known(namedGroupsSql(tenant, sudoGroups, sql))}) AS sudo`,
    sql.values,
  );
  return { requiredGroups: row!.requiredGroups, sudo: row!.sudo.map((groupSeq) => ({ groupSeq })) };
}

/** An SQL condition: the rules admit the user `u`. */
export function isAdmittedSql(
  { requiredGroups }: Pick<AccessRules, 'requiredGroups'>,
  sql: SqlValues,
): string {
  const memberships = requiredGroups.map((seqs) =>
    memberOfSql('u.seq', sql.add(seqs, 'bigint[]'), seqs.length),
  );
  return ['u.active', ...memberships].join(' AND ');
}

/** Of an active user's groups, those that let them in: empty if everyone is admitted, undefined if they are not. */
export function admittedThrough<Group extends { seq: number }>(
  rules: AccessRules,
  groups: Group[],
): Group[] | undefined {
  const matches = rules.requiredGroups.map((list) => groups.filter(({ seq }) => list.includes(seq)));
  return matches.some((match) => match.length === 0) ? undefined : (matches.at(-1) ?? []);
}
