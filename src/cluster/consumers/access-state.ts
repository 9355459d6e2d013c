import type { Change } from '../../organizations/change.js';
import type { Consumer } from './consumer.js';

/** Who is active, and who is in the consumers' groups, at one point of a change. Users are given by their `seq`. */
export interface AccessState {
  consumers: Consumer[];
  /** The active users. `userNames` and `posixNames` are in the same order. */
  users: number[];
  userNames: string[];
  posixNames: string[];
  withKeys: number[];
  /** Those whose shell is `nologin` or `false`. */
  withoutShell: number[];
  membersOf: Map<number, number[]>;
}

/** 100,000 numbers arrive many times faster as one text than as rows or as an array. */
function listSql(column: string, filter = ''): string {
  return `concat('[', string_agg(${column}::text, ',') ${filter}, ']')::json`;
}

/** Reads each group once, however many consumers refer to it. */
export async function readAccessState(
  { tenant, manager }: Change,
  consumers: Consumer[],
): Promise<AccessState> {
  type Row = Pick<AccessState, 'users' | 'withKeys' | 'withoutShell'> &
    Record<'userNames' | 'posixNames', string | null>;
  const [row] = await manager.query<Row[]>(
    `SELECT ${listSql('seq')} AS users,
       string_agg(user_name, E'\\n') AS "userNames", string_agg(posix_name, E'\\n') AS "posixNames",
       ${listSql('seq', `FILTER (WHERE shell LIKE '%/nologin' OR shell LIKE '%/false')`)} AS "withoutShell",
       (SELECT ${listSql('user_seq')} FROM ssh_keys WHERE organization_id = $1) AS "withKeys"
     FROM users WHERE organization_id = $1 AND active`,
    [tenant.id],
  );
  const groupSeqs = consumers.flatMap(({ rules }) => [
    ...rules.requiredGroups.flat(),
    ...rules.sudo.map(({ groupSeq }) => groupSeq),
  ]);
  const groups = await manager.query<{ seq: number; members: number[] }[]>(
    `SELECT seq, (SELECT ${listSql('user_seq')} FROM memberships WHERE group_seq = seq) AS members
     FROM unnest($1::bigint[]) seq`,
    [[...new Set(groupSeqs)]],
  );
  return {
    ...row!,
    consumers,
    userNames: row!.userNames?.split('\n') ?? [],
    posixNames: row!.posixNames?.split('\n') ?? [],
    membersOf: new Map(groups.map(({ seq, members }) => [seq, members])),
  };
}
