import type { Reader } from '../../platform/database/read-pool.js';
import { SqlValues } from '../../platform/database/sql-values.js';
import { memberOfSql, namedGroupsSql, type Visibility, visibleSql } from '../../scim-tokens/visibility.js';

/** The lines are described in docs/cluster.md. rollcall-sync refuses a format or a line that it does not know. */
const FORMAT = 'rollcall-snapshot:1';
const BATCH = 5000;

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
  seq: number;
  name: string;
  gid: number;
  fields: string;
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
  const gids = new Map(groups.map(({ seq, gid }) => [seq, gid]));
  const unused = new Set(gids.values());
  for await (const users of userBatches(reader, visibility, selection)) {
    const seqs = users.map(({ seq }) => seq);
    const owned = (table: string, column: string, order: string): Promise<Map<number, string[]>> =>
      readOwned(reader, visibility, seqs, { table, column, order });
    const memberships = await owned('memberships', 'group_seq', 'group_seq');
    const keys = await owned('ssh_keys', 'line', 'position');
    let text = '';
    for (const { seq, name, gid, fields } of users) {
      const held = (memberships.get(seq) ?? []).flatMap((group) => gids.get(Number(group)) ?? []);
      for (const used of [gid, ...held]) unused.delete(used);
      text += `user:${name}:${fields}:${held.join(',')}\n`;
      for (const key of keys.get(seq) ?? []) text += `key:${name}:${key}\n`;
    }
    yield { text, users: users.length };
  }

  const lines = groups
    .filter(({ gid }) => !unused.has(gid))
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

async function* userBatches(
  reader: Reader,
  visibility: Visibility,
  { groups }: Selection,
): AsyncGenerator<UserRow[]> {
  const sql = new SqlValues([]);
  await reader.query(
    `DECLARE admitted NO SCROLL CURSOR FOR WITH ${visibleSql(visibility, sql)}
     SELECT seq, posix_name AS name, gid, concat_ws(':', uid, gid, replace(display_name, ':', ' '), home, shell) AS fields
     FROM visible_users u
     WHERE active AND ${groups ? memberOfSql('u.seq', namedGroupsSql(visibility.tenant, groups, sql)) : 'true'}
     ORDER BY seq`,
    sql.values,
  );
  for (let size = BATCH; size === BATCH;) {
    const users = await reader.query<UserRow>(`FETCH ${BATCH} FROM admitted`);
    size = users.length;
    if (size > 0) yield users;
  }
}

/** One column of the rows that these users own. Not joined to the users, so that no plan can be quadratic. */
async function readOwned(
  reader: Reader,
  { tenant }: Visibility,
  seqs: number[],
  { table, column, order }: { table: string; column: string; order: string },
): Promise<Map<number, string[]>> {
  const rows = await reader.query<{ seq: number; lines: string }>(
    `SELECT user_seq AS seq, string_agg(${column}::text, E'\\n' ORDER BY ${order}) AS lines FROM ${table}
     WHERE organization_id = $1 AND user_seq BETWEEN $2 AND $3 AND user_seq = ANY ($4::bigint[]) GROUP BY user_seq`,
    [tenant.id, seqs[0], seqs.at(-1), `{${seqs.join()}}`],
  );
  return new Map(rows.map(({ seq, lines }) => [seq, lines.split('\n')]));
}
