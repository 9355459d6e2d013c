import type { EntityManager } from 'typeorm';
import type { Tenant } from '../../platform/access/caller.js';
import type { GroupValues } from '../../groups/group-rules.js';
import type { UserValues } from '../../users/user-rules.js';
import { USER_VALUES } from '../plan/stored-directory.js';

export interface ExportedUser extends Omit<UserValues, 'role'> {
  keys: string[];
  /** Display names. */
  groups: string[];
  /** A JSON object for each membership that has an end or a reason. */
  membershipDetails: string[];
}

export interface ExportedGroup extends GroupValues {
  formerNames: string[];
  /** POSIX usernames. */
  members: string[];
}

const HAS_DETAILS = '(expires_at IS NOT NULL OR reason IS NOT NULL)';

const MEMBERSHIP_DETAILS = `to_json(ARRAY(
  SELECT json_strip_nulls(json_build_object(
    'group', (SELECT display_name FROM groups WHERE organization_id = $1 AND seq = group_seq),
    'expires', to_char(expires_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'),
    'reason', reason))::text
  FROM memberships WHERE user_seq = u.seq AND ${HAS_DETAILS} ORDER BY group_seq))`;

/** An organization's users and groups in creation order, a page at a time. */
export class ExportedDirectory {
  constructor(
    private readonly manager: EntityManager,
    private readonly tenant: Tenant,
  ) {}

  async hasMembershipDetails(): Promise<boolean> {
    const rows: unknown[] = await this.manager.query(
      `SELECT FROM memberships WHERE organization_id = $1 AND ${HAS_DETAILS} LIMIT 1`,
      [this.tenant.id],
    );
    return rows.length > 0;
  }

  async *users(): AsyncGenerator<ExportedUser[]> {
    const details = (await this.hasMembershipDetails()) ? MEMBERSHIP_DETAILS : `'[]'::json`;
    yield* this.pages(
      `SELECT seq, ${USER_VALUES},
         to_json(ARRAY(SELECT line FROM ssh_keys WHERE organization_id = $1 AND user_seq = u.seq ORDER BY position)) AS keys,
         to_json(ARRAY(
           SELECT (SELECT display_name FROM groups WHERE organization_id = $1 AND seq = group_seq)
           FROM memberships WHERE user_seq = u.seq ORDER BY group_seq)) AS groups,
         ${details} AS "membershipDetails"
       FROM users u`,
      1000,
    );
  }

  groups(): AsyncGenerator<ExportedGroup[]> {
    return this.pages(
      `SELECT seq, display_name AS "displayName", posix_name AS "posixName", gid, former_names AS "formerNames",
         to_json(ARRAY(
           SELECT (SELECT posix_name FROM users WHERE organization_id = $1 AND seq = user_seq)
           FROM memberships WHERE group_seq = g.seq ORDER BY user_seq)) AS members
       FROM groups g`,
      10,
    );
  }

  private async *pages<Row>(select: string, size: number): AsyncGenerator<Row[]> {
    for (let after = 0; ;) {
      const rows = await this.manager.query<(Row & { seq: number })[]>(
        `${select} WHERE organization_id = $1 AND seq > $2 ORDER BY seq LIMIT ${size}`,
        [this.tenant.id, after],
      );
      if (rows.length === 0) return;
      after = rows.at(-1)!.seq;
      yield rows;
    }
  }
}
