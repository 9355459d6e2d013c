import type { Reader } from '../../platform/database/read-pool.js';
import type { GroupSeqs, ListQuery } from '../query/resource-query.js';
import type { Sort } from '../query/sort.js';
import type { SqlValues } from '../../platform/database/sql-values.js';
import { countMatches } from './match-cache.js';
import type { LastServed, PageRequest, PageKeys } from './page-request.js';

/** The SQL condition for resources that sort after this one. Absent values come last, or first when descending. */
function afterSql({ keySql, keyType, descending }: Sort, { seq, key }: LastServed, sql: SqlValues): string {
  const beyond = descending ? '<' : '>';
  const laterSeq = `r.seq ${beyond} ${sql.add(seq, 'bigint')}`;
  if (key === null) return `CASE WHEN ${keySql} IS NULL THEN ${laterSeq} ELSE ${descending} END`;
  const value = sql.add(key, keyType);
  return `coalesce(${keySql} ${beyond} ${value} OR ${keySql} = ${value} AND ${laterSeq}, ${!descending})`;
}

/** Reads the keys of a page with `sortBy`. Clusters do not sort, so nothing here is cached. */
export async function readSortedPageKeys(
  query: ListQuery,
  sort: Sort,
  { position, count }: PageRequest,
  groups: GroupSeqs,
  reader: Reader,
): Promise<PageKeys> {
  const { withClause, matches, sql } = query.beginMatching(groups);
  const direction = sort.descending ? 'DESC' : 'ASC';
  const rows = await reader.query<LastServed & { revision: number }>(
    `${withClause} SELECT seq, revision, to_json(key) #>> '{}' AS key FROM (
       SELECT r.seq, r.revision, ${sort.keySql} AS key
       ${matches} ${'after' in position ? `AND ${afterSql(sort, position.after, sql)}` : ''}
       ORDER BY 3 ${direction}, 1 ${direction}
       OFFSET ${sql.add('skip' in position ? position.skip : 0, 'bigint')} LIMIT ${count + 1}) page
     ORDER BY page.key ${direction}, seq ${direction}`,
    sql.values,
  );
  const page = rows.slice(0, count);
  const last = rows.length > count ? page.at(-1) : undefined;
  return {
    keys: Float64Array.from(page.flatMap(({ seq, revision }) => [seq, revision])),
    total: await countMatches(query, groups, reader),
    next: last && { seq: last.seq, key: last.key },
  };
}
