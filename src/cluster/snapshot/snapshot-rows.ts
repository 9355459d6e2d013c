import type { Reader } from '../../platform/database/read-pool.js';
import { SqlValues } from '../../platform/database/sql-values.js';
import { type Visibility, visibleSql } from '../../scim-tokens/visibility.js';
import { type AccessRules, isAdmittedSql } from '../consumers/consumer.js';

/** Users are read and cached in blocks, each of which covers this many `seq`s. */
const BLOCK_SPAN = 512;
const FETCH_ROWS = 2048;
const BLOCK_SQL = `seq / ${BLOCK_SPAN}`;

/** Which users a snapshot lists. */
export interface Selection extends Pick<AccessRules, 'requiredGroups'> {
  visibility: Visibility;
  /** Whether it also lists, without their keys, the users who are not admitted, and all groups. */
  listsEveryone: boolean;
}

export interface GroupRow {
  seq: number;
  name: string;
  gid: number;
}

export interface UserRow {
  block: number;
  /** The user's line, up to their groups. */
  fields: string;
  gid: string;
  /** The GIDs of their groups, separated by commas. */
  gids: string;
  keyLines: string;
}

/** The listed users `u`, each with the column `admitted`. It needs `visibleSql`. */
function listedSql(selection: Selection, sql: SqlValues): string {
  const isAdmitted = isAdmittedSql(selection, sql);
  return selection.listsEveryone
    ? `(SELECT *, ${isAdmitted} AS admitted FROM visible_users u) u`
    : `(SELECT *, true AS admitted FROM visible_users u WHERE ${isAdmitted}) u`;
}

export function readGroups(reader: Reader, { visibility }: Selection): Promise<GroupRow[]> {
  const sql = new SqlValues([]);
  return reader.query<GroupRow>(
    `WITH ${visibleSql(visibility, sql)} SELECT seq, posix_name AS name, gid FROM visible_groups ORDER BY seq`,
    sql.values,
  );
}

/**
 * A digest for each block that holds any user, listed or not, in order. It changes with who is in the block and with their
 * revisions, which also cover their memberships. Asking who of them is admitted would take ten times as long.
 */
export async function readDigests(reader: Reader, { visibility }: Selection): Promise<Map<number, string>> {
  const rows = await reader.query<{ block: number; digest: string }>(
    `SELECT ${BLOCK_SQL} AS block, count(*) || ' ' || sum(hashint8extended(seq, revision)) AS digest
     FROM users WHERE organization_id = $1 GROUP BY 1 ORDER BY 1`,
    [visibility.tenant.id],
  );
  return new Map(rows.map(({ block, digest }) => [block, digest]));
}

/** The blocks in which somebody has one of these as their primary GID. */
export async function blocksWithPrimaryGids(
  reader: Reader,
  { visibility }: Selection,
  gids: number[],
): Promise<number[]> {
  const rows = await reader.query<{ block: number }>(
    `SELECT DISTINCT ${BLOCK_SQL} AS block FROM users WHERE organization_id = $1 AND gid = ANY ($2)`,
    [visibility.tenant.id, gids],
  );
  return rows.map(({ block }) => block);
}

/** The users in these blocks, in order. */
export async function* readUsers(
  reader: Reader,
  selection: Selection,
  groups: GroupRow[],
  blocks: number[],
): AsyncGenerator<UserRow[]> {
  if (blocks.length === 0) return;
  const sql = new SqlValues([]);
  // Subqueries and a table of GIDs stand in for joins, so that no plan sorts or hashes the whole directory.
  const gidOf = sql.add(
    JSON.stringify(Object.fromEntries(groups.map(({ seq, gid }) => [seq, gid]))),
    'jsonb',
  );
  const [first, last] = [blocks[0]! * BLOCK_SPAN, (blocks.at(-1)! + 1) * BLOCK_SPAN - 1];
  await reader.query(
    `DECLARE listed NO SCROLL CURSOR FOR WITH ${visibleSql(selection.visibility, sql)}
     SELECT ${BLOCK_SQL} AS block, gid::text,
       concat_ws(':', CASE WHEN admitted THEN 'user' ELSE 'known' END, posix_name, uid, gid, replace(display_name, ':', ' '), home, shell) AS fields,
       array_to_string(ARRAY(
         SELECT ${gidOf} ->> group_seq::text FROM memberships WHERE user_seq = u.seq ORDER BY group_seq), ',') AS gids,
       array_to_string(ARRAY(
         SELECT concat('key:', posix_name, ':', line, E'\\n') FROM ssh_keys k
         WHERE admitted AND k.organization_id = u.organization_id AND user_seq = u.seq ORDER BY position), '') AS "keyLines"
     FROM ${listedSql(selection, sql)}
     WHERE seq BETWEEN ${sql.add(first, 'bigint')} AND ${sql.add(last, 'bigint')} AND ${BLOCK_SQL} = ANY (${sql.add(blocks, 'bigint[]')})
     ORDER BY seq`,
    sql.values,
  );
  const fetch = (): Promise<UserRow[]> => reader.query<UserRow>(`FETCH ${FETCH_ROWS} FROM listed`);
  let users = await fetch();
  while (users.length === FETCH_ROWS) {
    // PostgreSQL reads the next batch while this one is compressed. A failure is thrown when it is awaited.
    const next = fetch();
    next.catch(() => undefined);
    yield users;
    users = await next;
  }
  yield users;
}
