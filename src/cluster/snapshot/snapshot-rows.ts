import type { Reader } from '../../platform/database/read-pool.js';
import { SqlValues } from '../../platform/database/sql-values.js';
import { memberOfSql, namedGroupsSql, type Visibility, visibleSql } from '../../scim-tokens/visibility.js';

/** Users are read and kept in blocks, each of this many `seq`s. */
const BLOCK_SPAN = 2048;
const BLOCK_SQL = `seq / ${BLOCK_SPAN}`;

/** Names of groups, as in an access list. */
export interface Selection {
  /** Who may log in; everyone if absent. */
  groups?: string[];
  sudoGroups?: string[];
}

export interface GroupRow {
  seq: number;
  name: string;
  gid: number;
  sudo: boolean;
}

export interface BlockRow {
  block: number;
  users: number;
  /** Of who is in it, and of their revisions. */
  digest: string;
}

export interface UserRow {
  block: number;
  /** The user's line up to their groups. */
  fields: string;
  gid: string;
  /** Between commas. */
  gids: string;
  keyLines: string;
}

export async function unknownNames(
  reader: Reader,
  visibility: Visibility,
  { groups = [], sudoGroups = [] }: Selection,
): Promise<string[]> {
  const sql = new SqlValues([]);
  const names = [...new Set([...groups, ...sudoGroups])];
  const rows = await reader.query<{ name: string }>(
    `WITH ${visibleSql(visibility, sql)}
     SELECT name FROM unnest(${sql.add(names, 'text[]')}, ${namedGroupsSql(visibility.tenant, names, sql)})
       WITH ORDINALITY named (name, seq, place)
     WHERE NOT EXISTS (SELECT FROM visible_groups g WHERE g.seq = named.seq OFFSET 0) ORDER BY place`,
    sql.values,
  );
  // The caller's own text, which must stay on its line.
  return rows.map(({ name }) => name.replace(/\p{Cc}/gu, '?'));
}

export function readGroups(
  reader: Reader,
  visibility: Visibility,
  { sudoGroups = [] }: Selection,
): Promise<GroupRow[]> {
  const sql = new SqlValues([]);
  return reader.query<GroupRow>(
    `WITH ${visibleSql(visibility, sql)}
     SELECT seq, posix_name AS name, gid, seq = ANY (${namedGroupsSql(visibility.tenant, sudoGroups, sql)}) AS sudo
     FROM visible_groups ORDER BY seq`,
    sql.values,
  );
}

/** The FROM and WHERE clauses that select the users who may log in. They read `visible_users`. */
export function admittedSql(visibility: Visibility, { groups }: Selection, sql: SqlValues): string {
  const listed = groups ? memberOfSql('u.seq', namedGroupsSql(visibility.tenant, groups, sql)) : 'true';
  return `FROM visible_users u WHERE active AND ${listed}`;
}

/** The blocks that hold anyone, in order. */
export function readBlocks(
  reader: Reader,
  visibility: Visibility,
  selection: Selection,
): Promise<BlockRow[]> {
  const sql = new SqlValues([]);
  return reader.query<BlockRow>(
    `WITH ${visibleSql(visibility, sql)}
     SELECT ${BLOCK_SQL} AS block, count(*) AS users, sum(hashint8extended(seq, revision))::text AS digest
     ${admittedSql(visibility, selection, sql)} GROUP BY 1 ORDER BY 1`,
    sql.values,
  );
}

/** The users in these blocks, in order. */
export async function* readUsers(
  reader: Reader,
  visibility: Visibility,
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
  await reader.query(
    `DECLARE admitted NO SCROLL CURSOR FOR WITH ${visibleSql(visibility, sql)}
     SELECT ${BLOCK_SQL} AS block, gid::text,
       concat_ws(':', 'user', posix_name, uid, gid, replace(display_name, ':', ' '), home, shell) AS fields,
       array_to_string(ARRAY(
         SELECT ${gidOf} ->> group_seq::text FROM memberships WHERE user_seq = u.seq ORDER BY group_seq), ',') AS gids,
       array_to_string(ARRAY(
         SELECT concat('key:', posix_name, ':', line, E'\\n') FROM ssh_keys k
         WHERE k.organization_id = u.organization_id AND user_seq = u.seq ORDER BY position), '') AS "keyLines"
     ${admittedSql(visibility, selection, sql)} AND ${BLOCK_SQL} = ANY (${sql.add(blocks, 'bigint[]')}) ORDER BY seq`,
    sql.values,
  );
  const fetch = (): Promise<UserRow[]> => reader.query<UserRow>(`FETCH ${BLOCK_SPAN} FROM admitted`);
  let users = await fetch();
  while (users.length === BLOCK_SPAN) {
    // PostgreSQL reads the next batch while this one is packed. A failure waits until it is awaited.
    const next = fetch();
    next.catch(() => undefined);
    yield users;
    users = await next;
  }
  yield users;
}
