import type { EntityManager } from 'typeorm';
import type { GroupValues } from '../../groups/group-rules.js';
import { foldCase } from '../../platform/text/fold-case.js';
import { isStorable } from '../../platform/text/text-rules.js';
import type { UserValues } from '../../users/user-rules.js';
import type { Identity } from '../source/source.js';

export interface StoredUser extends Omit<UserValues, 'role'> {
  seq: number;
  keys: string[];
  groups: number[];
}

export interface StoredGroup extends GroupValues {
  seq: number;
}

export interface ActiveUser {
  seq: number;
  name: string;
  isAdmin: boolean;
}

export const USER_VALUES = `user_name AS "userName", display_name AS "displayName", given_name AS "givenName",
  family_name AS "familyName", email, external_id AS "externalId", active, posix_name AS "posixName",
  uid, gid, shell, home`;

const PAGE = 20_000;

/** What planning asks about an organization. Users are read in parts, since there may be a million. */
export class StoredDirectory {
  constructor(
    private readonly manager: EntityManager,
    /** Null for an organization that does not exist yet, and so has nothing. */
    private readonly organizationId: number | null,
  ) {}

  /** The users that share a name or an id with any of these. */
  usersLike(identities: Identity[]): Promise<StoredUser[]> {
    const texts = (field: 'userName' | 'posixName' | 'externalId'): string[] =>
      identities.map((identity) => identity[field] ?? '').filter((text) => text !== '' && isStorable(text));
    return this.query(
      `SELECT seq, ${USER_VALUES},
         to_json(ARRAY(SELECT line FROM ssh_keys WHERE organization_id = $1 AND user_seq = u.seq)) AS keys,
         to_json(ARRAY(SELECT group_seq FROM memberships WHERE user_seq = u.seq)) AS groups
       FROM users u
       WHERE organization_id = $1 AND (fold_case(user_name) = ANY ($2) OR fold_case(posix_name) = ANY ($3)
         OR external_id = ANY ($4) OR uid = ANY ($5))`,
      texts('userName').map(foldCase),
      texts('posixName').map(foldCase),
      texts('externalId'),
      identities.map(({ uid }) => uid).filter(Number.isSafeInteger),
    );
  }

  usersWithPosixNames(names: string[]): Promise<{ seq: number; name: string }[]> {
    return this.query(
      'SELECT seq, posix_name AS name FROM users WHERE organization_id = $1 AND fold_case(posix_name) = ANY ($2)',
      names.filter(isStorable).map(foldCase),
    );
  }

  async posixUsernames(): Promise<string[]> {
    const [row] = await this.query<{ names: string | null }>(
      `SELECT string_agg(posix_name, ' ') AS names FROM users WHERE organization_id = $1`,
    );
    return row?.names?.split(' ') ?? [];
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

  groups(): Promise<StoredGroup[]> {
    return this.query(
      `SELECT seq, display_name AS "displayName", posix_name AS "posixName", gid FROM groups WHERE organization_id = $1`,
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

  private query<Row>(sql: string, ...parameters: unknown[]): Promise<Row[]> {
    return this.manager.query(sql, [this.organizationId, ...parameters]);
  }
}
