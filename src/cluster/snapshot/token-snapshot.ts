import type { Reader } from '../../platform/database/read-pool.js';
import { SqlValues } from '../../platform/database/sql-values.js';
import { readTokenVersion } from '../../scim-tokens/directory-reader.js';
import type { ScimGrant } from '../../scim-tokens/token-verifier.js';
import { namedGroupsSql, type Visibility, visibleSql } from '../../scim-tokens/visibility.js';
import { type GroupNames, readTokenRules } from '../consumers/consumer.js';
import type { SnapshotPlan } from './snapshot-content.js';

/** The lines are described in docs/machine-protocol.md. rollcall-sync refuses a format or a line that it does not know. */
const FORMAT = 'rollcall-snapshot:1';

/** What a machine with a SCIM token gets when it asks for these groups. */
export async function readTokenPlan(
  grant: ScimGrant,
  names: GroupNames,
  reader: Reader,
): Promise<SnapshotPlan> {
  const version = await readTokenVersion(grant, reader);
  const { requiredGroups, sudo } = await readTokenRules(grant, names, reader);
  const unknown = await unknownNames(grant, names, reader);
  return {
    version,
    visibility: grant,
    requiredGroups,
    listsEveryone: false,
    firstLines: [FORMAT, ...unknown.map((name) => `unknown:${name}`)],
    sudoGroups: sudo.map(({ groupSeq }) => groupSeq),
  };
}

async function unknownNames(
  visibility: Visibility,
  { groups = [], sudoGroups = [] }: GroupNames,
  reader: Reader,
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
  // This is the caller's own text, which must stay on its line.
  return rows.map(({ name }) => name.replace(/\p{Cc}/gu, '?'));
}
