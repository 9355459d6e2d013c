// Reads the periods that the triggers of the access history write. Their migration describes the tables.
import type { EntityManager } from 'typeorm';
import type { Tenant } from '../../platform/access/caller.js';
import type { ReferredGroup } from '../groups/machine-group-access.js';
import type { MachineGroup } from '../groups/machine-group.entity.js';
import type { Grant } from './access-history.dto.js';

/**
 * Identifies a change to an organization, and orders it among the others: its `directory_clock` in milliseconds.
 * -Infinity is the state in which the records began, and Infinity ends a period that is still open.
 */
export type Clock = number;

export interface Period {
  since: Clock;
  until: Clock;
}

export interface UserPeriod extends Period {
  seq: number;
  id: string;
  userName: string;
  displayName: string;
  posixUsername: string;
  uid: number;
  active: boolean;
}

export interface MembershipPeriod extends Period {
  userSeq: number;
  groupSeq: number;
  grant: Omit<Grant, 'group' | 'groupId'>;
}

export type GroupPeriod = Period & Omit<ReferredGroup, 'gid'>;
export type MachineGroupPeriod = Period & Pick<MachineGroup, 'id' | 'name' | 'login' | 'sudo'>;

/** When a change took effect, and who made it. */
export interface RecordedChange {
  clock: Clock;
  committedAt: Date;
  actor: string | null;
}

export const holdsAt =
  (clock: Clock) =>
  (period: Period): boolean =>
    period.since <= clock && clock < period.until;

const clockSql = (column: string): string => `(extract(epoch FROM ${column}) * 1000)::float8`;
const PERIOD = `${clockSql('p.since')} AS since, ${clockSql('p.until')} AS until`;
const CHANGE = `${clockSql('clock')} AS clock, committed_at AS "committedAt", actor`;

/** A clock as the value of a `timestamptz` parameter. */
export function clockValue(clock: Clock): string {
  return Number.isFinite(clock) ? new Date(clock).toISOString() : String(clock);
}

/** An SQL condition: the period `p` holds at the clock in this parameter. */
export function holdsAtSql(parameter: string): string {
  return `p.since <= ${parameter}::timestamptz AND ${parameter}::timestamptz < p.until`;
}

/** One organization's records. Where a method takes a clock, leaving it out gives the periods of all times. */
export class Periods {
  constructor(
    private readonly tenant: Tenant,
    private readonly manager: EntityManager,
  ) {}

  /** The last change that had taken effect at this time, or the very last. */
  async lastChange(at?: Date): Promise<RecordedChange | undefined> {
    const [change] = await this.query<RecordedChange>(
      `SELECT ${CHANGE} FROM access_changes c WHERE organization_id = $1
       ${at ? 'AND committed_at <= $2 ORDER BY committed_at DESC,' : 'ORDER BY'} c.clock DESC LIMIT 1`,
      ...(at ? [at] : []),
    );
    return change;
  }

  async changes(clocks: Clock[]): Promise<Map<Clock, RecordedChange>> {
    const changes = await this.query<RecordedChange>(
      `SELECT ${CHANGE} FROM access_changes WHERE organization_id = $1 AND clock = ANY ($2::timestamptz[])`,
      clocks.map(clockValue),
    );
    return new Map(changes.map((change) => [change.clock, change]));
  }

  /** Oldest first. */
  machineGroups(id?: string): Promise<MachineGroupPeriod[]> {
    return this.query(
      `SELECT ${PERIOD}, id, name, login, sudo FROM machine_group_periods p
       WHERE organization_id = $1 AND (id = $2 OR $2 IS NULL) AND p.since < p.until ORDER BY p.since`,
      id,
    );
  }

  groups(ids: string[], clock?: Clock): Promise<GroupPeriod[]> {
    return this.query(
      `SELECT ${PERIOD}, seq, id, display_name AS "displayName" FROM group_periods p
       WHERE organization_id = $1 AND id = ANY ($2) AND ${AT_OPTIONAL_CLOCK}`,
      ids,
      optional(clock),
    );
  }

  users(seqs: number[], clock?: Clock): Promise<UserPeriod[]> {
    return this.query(
      `SELECT ${PERIOD}, seq, id, user_name AS "userName", display_name AS "displayName", posix_name AS "posixUsername", uid, active
       FROM user_periods p WHERE organization_id = $1 AND seq = ANY ($2) AND ${AT_OPTIONAL_CLOCK}`,
      seqs,
      optional(clock),
    );
  }

  /** The seqs of everyone who has ever had this id, name or UID. */
  async usersKnownAs(name: string): Promise<number[]> {
    const rows = await this.query<{ seq: number }>(
      `SELECT DISTINCT seq FROM user_periods WHERE organization_id = $1
         AND fold_case($2) IN (id::text, fold_case(user_name), fold_case(posix_name), uid::text)`,
      name,
    );
    return rows.map(({ seq }) => seq);
  }

  async memberships(userSeqs: number[], groupSeqs: number[], clock?: Clock): Promise<MembershipPeriod[]> {
    const change = (column: string, clockColumn: string): string =>
      `(SELECT ${column} FROM access_changes WHERE organization_id = $1 AND clock = p.${clockColumn})`;
    // "+ 0" keeps PostgreSQL from searching the index once for each pair of a user and a group.
    const rows = await this.query<MembershipRow>(
      `SELECT ${PERIOD}, user_seq AS "userSeq", group_seq AS "groupSeq", granted_by AS "grantedBy", reason, expires_at AS expires,
         coalesce(${change('committed_at', 'granted_at')}, granted_at) AS "grantedAt", origin,
         ${change('actor', 'since')} AS "changedBy", ${change('committed_at', 'since')} AS "changedAt"
       FROM membership_periods p
       WHERE organization_id = $1 AND user_seq = ANY ($2) AND ${AT_OPTIONAL_CLOCK} AND group_seq + 0 = ANY ($4)`,
      userSeqs,
      optional(clock),
      groupSeqs,
    );
    return rows.map(membershipPeriod);
  }

  /** The ids of the machine groups that had a machine with this host name, or with this first part of one. */
  async machineGroupsWithHost(hostname: string, at?: Date): Promise<string[]> {
    const rows = await this.query<{ id: string }>(
      `SELECT DISTINCT machine_group_id AS id FROM machine_periods p
       WHERE organization_id = $1 AND lower($2) IN (hostname, split_part(hostname, '.', 1))
         AND CASE WHEN $3::timestamptz IS NULL THEN until = 'infinity' ELSE ${holdsAtSql('$3')} END`,
      hostname,
      at,
    );
    return rows.map(({ id }) => id);
  }

  private query<Row>(sql: string, ...parameters: unknown[]): Promise<Row[]> {
    return this.manager.query<Row[]>(sql, [this.tenant.id, ...parameters]);
  }
}

const AT_OPTIONAL_CLOCK = `($3::timestamptz IS NULL OR ${holdsAtSql('$3')})`;
const optional = (clock?: Clock): string | null => (clock === undefined ? null : clockValue(clock));

interface MembershipRow extends Omit<MembershipPeriod, 'grant'>, Pick<Grant, 'grantedBy' | 'reason'> {
  grantedAt: Date | null;
  expires: Date | null;
  origin: 'changed' | 'restored' | null;
  changedBy: string;
  changedAt: Date;
}

function membershipPeriod(row: MembershipRow): MembershipPeriod {
  const { since, until, userSeq, groupSeq, grantedBy, grantedAt, reason, expires, origin } = row;
  const grant = {
    grantedBy,
    grantedAt: grantedAt?.toISOString() ?? null,
    reason,
    expires: expires?.toISOString() ?? null,
    ...(origin && { lastChange: { kind: origin, by: row.changedBy, at: row.changedAt.toISOString() } }),
  };
  return { since, until, userSeq, groupSeq, grant };
}
