import type { Reader } from '../../platform/database/read-pool.js';
import { SqlValues } from '../../platform/database/sql-values.js';
import { memberOfSql, namedGroupsSql, type Visibility, visibleSql } from '../../scim-tokens/visibility.js';

/** The lines are described in docs/cluster.md. rollcall-sync refuses a format or a line that it does not know. */
const FORMAT = 'rollcall-snapshot:1';
const BATCH = 2000;

/** Names of groups, as in an access list. */
export interface Selection {
  /** Who may log in; everyone if absent. */
  groups?: string[];
  sudoGroups?: string[];
}

export interface SnapshotPart {
  text: string;
  users: number;
}

interface GroupRow {
  seq: number;
  name: string;
  gid: number;
  sudo: boolean;
}

interface UserRow {
  /** The user's line up to their groups. */
  fields: string;
  gid: string;
  /** Between commas. */
  gids: string;
  keyLines: string;
}

/** A snapshot's text up to its checksum, a batch of users at a time. `reader` must see one moment throughout. */
export async function* snapshotText(
  reader: Reader,
  visibility: Visibility,
  selection: Selection,
): AsyncGenerator<SnapshotPart> {
  const unknown = await unknownNames(reader, visibility, selection);
  yield { text: `${FORMAT}\n${unknown.map((name) => `unknown:${name}\n`).join('')}`, users: 0 };

  const groups = await readGroups(reader, visibility, selection);
  const used = new Set<string>();
  for await (const users of userBatches(reader, usersSql(visibility, selection, groups))) {
    let text = '';
    for (const { fields, gid, gids, keyLines } of users) {
      used.add(gid);
      for (const held of gids.split(',')) used.add(held);
      text += `${fields}:${gids}\n${keyLines}`;
    }
    yield { text, users: users.length };
  }

  const lines = groups
    .filter(({ gid }) => used.has(String(gid)))
    .map(({ name, gid, sudo }) => `group:${name}:${gid}:${sudo ? 'sudo' : ''}\n`);
  yield { text: lines.join(''), users: 0 };
}

async function unknownNames(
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

function readGroups(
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

/** Subqueries and a table of GIDs stand in for joins, so that no plan sorts or hashes the whole directory. */
function usersSql(
  visibility: Visibility,
  { groups: names }: Selection,
  groups: GroupRow[],
): [string, unknown[]] {
  const sql = new SqlValues([]);
  const gidOf = sql.add(
    JSON.stringify(Object.fromEntries(groups.map(({ seq, gid }) => [seq, gid]))),
    'jsonb',
  );
  const admitted = names ? memberOfSql('u.seq', namedGroupsSql(visibility.tenant, names, sql)) : 'true';
  const text = `WITH ${visibleSql(visibility, sql)}
    SELECT concat_ws(':', 'user', posix_name, uid, gid, replace(display_name, ':', ' '), home, shell) AS fields, gid::text,
      array_to_string(ARRAY(
        SELECT ${gidOf} ->> group_seq::text FROM memberships WHERE user_seq = u.seq ORDER BY group_seq), ',') AS gids,
      array_to_string(ARRAY(
        SELECT concat('key:', posix_name, ':', line, E'\\n') FROM ssh_keys k
        WHERE k.organization_id = u.organization_id AND user_seq = u.seq ORDER BY position), '') AS "keyLines"
    FROM visible_users u WHERE active AND ${admitted} ORDER BY seq`;
  return [text, sql.values];
}

async function* userBatches(reader: Reader, [text, values]: [string, unknown[]]): AsyncGenerator<UserRow[]> {
  await reader.query(`DECLARE admitted NO SCROLL CURSOR FOR ${text}`, values);
  const fetch = (): Promise<UserRow[]> => reader.query<UserRow>(`FETCH ${BATCH} FROM admitted`);
  let users = await fetch();
  while (users.length === BATCH) {
    // PostgreSQL reads the next batch while this one is packed. A failure waits until it is awaited.
    const next = fetch();
    next.catch(() => undefined);
    yield users;
    users = await next;
  }
  yield users;
}
