import type { EntityManager } from 'typeorm';
import type { GroupValues } from '../../groups/group-rules.js';
import type { StoredTerms } from '../../groups/membership-rules.js';
import { foldCase } from '../../platform/text/fold-case.js';
import { isStorable } from '../../platform/text/text-rules.js';
import type { UserValues } from '../../users/user-rules.js';
import { withoutDomain } from '../readers/unix/unix-names.js';
import type { Identity } from '../source/source.js';

export interface StoredUser extends UserValues {
  seq: number;
  keys: string[];
  /** Empty unless they were asked for. */
  groups: number[];
  sourceIds: string[];
  isLockedOut: boolean;
}

export interface StoredGroup extends GroupValues {
  seq: number;
  formerNames: string[];
}

export interface ActiveUser {
  seq: number;
  name: string;
  isAdmin: boolean;
}

export const USER_VALUES = `user_name AS "userName", display_name AS "displayName", given_name AS "givenName",
  family_name AS "familyName", email, external_id AS "externalId", active, posix_name AS "posixName",
  uid, gid, shell, home, expires_at AS expires`;

const PAGE = 20_000;

/** The record's email, or a user name that is one. */
export function addressOf({ email, userName }: Identity): string | undefined {
  const address = email ?? userName;
  return address.includes('@') ? foldCase(address) : undefined;
}

/** The login that the record's user name suggests. */
export function loginIn({ userName }: Identity): string {
  return foldCase(withoutDomain(userName));
}

/** The queries that planning makes. Users are read in parts, since there may be a million. */
export class StoredDirectory {
  constructor(
    readonly manager: EntityManager,
    /** Null for an organization that does not exist yet, and so has nothing. */
    readonly organizationId: number | null,
  ) {}

  async hasUsers(): Promise<boolean> {
    return (await this.query('SELECT FROM users WHERE organization_id = $1 LIMIT 1')).length > 0;
  }

  /** The users that share a name or an id with any of these, and if `resembling`, an address or a login. */
  async usersLike(
    identities: Identity[],
    resembling: boolean,
    withGroups: boolean = false,
  ): Promise<StoredUser[]> {
    if (identities.length === 0) return [];
    const texts = (of: (identity: Identity) => string | null | undefined): string[] =>
      identities.map((identity) => of(identity) ?? '').filter((text) => text !== '' && isStorable(text));
    const addresses = resembling ? texts(addressOf) : [];
    return this.query(
      `SELECT seq, ${USER_VALUES}, role,
         NOT active AND EXISTS (SELECT FROM lock_outs WHERE user_id = u.id) AS "isLockedOut",
         to_json(ARRAY(SELECT line FROM ssh_keys WHERE organization_id = $1 AND user_seq = u.seq ORDER BY position)) AS keys,
         to_json(ARRAY(SELECT group_seq FROM memberships WHERE $9 AND user_seq = u.seq)) AS groups,
         to_json(ARRAY(SELECT source_id FROM user_source_ids WHERE $6::text[] <> '{}' AND user_seq = u.seq)) AS "sourceIds"
       FROM users u
       WHERE organization_id = $1 AND (fold_case(user_name) = ANY ($2) OR fold_case(posix_name) = ANY ($3)
         OR external_id = ANY ($4) OR uid = ANY ($5) OR seq = ANY ($7)
         OR ($8::text[] <> '{}' AND fold_case(email) = ANY ($8)))`,
      texts(({ userName }) => userName)
        .map(foldCase)
        .concat(addresses),
      texts(({ posixName }) => posixName)
        .map(foldCase)
        .concat(resembling ? texts(loginIn) : []),
      texts(({ externalId }) => externalId),
      identities.map(({ uid }) => uid).filter(Number.isSafeInteger),
      texts(({ sourceId }) => sourceId).slice(0, 1),
      await this.holdersOf(texts(({ sourceId }) => sourceId)),
      addresses,
      withGroups,
    );
  }

  /** A name with a domain or a space is no POSIX name, but is what a domain account was imported under. */
  usersWithLogins(names: string[]): Promise<{ seq: number; name: string }[]> {
    const folded = names.filter(isStorable).map(foldCase);
    return this.query(
      `SELECT seq, posix_name AS name FROM users WHERE organization_id = $1 AND fold_case(posix_name) = ANY ($2)
       UNION ALL SELECT seq, user_name FROM users WHERE organization_id = $1 AND fold_case(user_name) = ANY ($3)`,
      folded,
      folded.filter((name) => /[@\\+]|[^!-~]/.test(name)),
    );
  }

  async userNames(seqs: number[]): Promise<Map<number, string>> {
    if (seqs.length === 0) return new Map();
    const rows = await this.query<{ seq: number; name: string }>(
      'SELECT seq, user_name AS name FROM users WHERE organization_id = $1 AND seq = ANY ($2)',
      seqs,
    );
    return new Map(rows.map(({ seq, name }) => [seq, name]));
  }

  async *activeUsers(): AsyncGenerator<ActiveUser[]> {
    for (let after: number | undefined = 0; after !== undefined;) {
      const page: ActiveUser[] = await this.query(
        `SELECT seq, user_name AS name, role = 'admin' AS "isAdmin" FROM users
         WHERE organization_id = $1 AND seq > $2 AND active ORDER BY seq LIMIT ${PAGE}`,
        after,
      );
      yield page;
      after = page.at(-1)?.seq;
    }
  }

  /** The base64 text of each revoked key. */
  async revokedKeys(): Promise<Set<string>> {
    const rows = await this.query<{ base64: string }>(
      `SELECT split_part(key, ' ', 2) AS base64 FROM revoked_keys WHERE organization_id = $1`,
    );
    return new Set(rows.map(({ base64 }) => base64));
  }

  groups(): Promise<StoredGroup[]> {
    return this.query(
      `SELECT seq, display_name AS "displayName", posix_name AS "posixName", gid, former_names AS "formerNames"
       FROM groups WHERE organization_id = $1 ORDER BY seq`,
    );
  }

  /** Each group's members. */
  async membersOf(groups: number[]): Promise<Map<number, number[]>> {
    const rows = await this.query<{ seq: number; members: number[] }>(
      `SELECT seq, to_json(ARRAY(SELECT user_seq FROM memberships WHERE group_seq = g.seq)) AS members
       FROM groups g WHERE organization_id = $1 AND seq = ANY ($2)`,
      groups,
    );
    return new Map(rows.map(({ seq, members }) => [seq, members]));
  }

  /** The end and the reason of each of a group's memberships, by the user's `seq`. */
  async membershipTerms(group: number): Promise<Map<number, StoredTerms>> {
    const rows = await this.query<{ seq: number } & StoredTerms>(
      'SELECT user_seq AS seq, expires_at AS expires, reason FROM memberships WHERE organization_id = $1 AND group_seq = $2',
      group,
    );
    return new Map(rows.map(({ seq, ...terms }) => [seq, terms]));
  }

  /** For each group, how many active members it has once some users are counted in and others out. */
  async countActiveMembers(groups: number[], alsoIn: number[], out: number[]): Promise<Map<number, number>> {
    const rows = await this.query<{ seq: number; count: number }>(
      `SELECT group_seq AS seq, count(*)::integer FROM memberships m
       JOIN users u ON u.organization_id = $1 AND u.seq = user_seq
       WHERE group_seq = ANY ($2) AND (active OR u.seq = ANY ($3)) AND u.seq <> ALL ($4) GROUP BY 1`,
      groups,
      alsoIn,
      out,
    );
    return new Map(rows.map(({ seq, count }) => [seq, count]));
  }

  private async holdersOf(sourceIds: string[]): Promise<number[]> {
    if (sourceIds.length === 0) return [];
    const [row] = await this.query<{ seqs: number[] }>(
      `SELECT to_json(ARRAY(SELECT user_seq FROM user_source_ids WHERE organization_id = $1 AND source_id = ANY ($2))) AS seqs`,
      sourceIds,
    );
    return row!.seqs;
  }

  private query<Row>(sql: string, ...parameters: unknown[]): Promise<Row[]> {
    return this.manager.query(sql, [this.organizationId, ...parameters]);
  }
}
