import type { Reader } from '../../database/read-pool.js';
import type { Columns, Fields, Output } from '../attributes/json-template.js';
import type { ResourceQuery } from '../query/resource-query.js';
import { SqlValues } from '../query/sql-values.js';

// Rows travel as one text: building the JSON in SQL takes PostgreSQL more than twice as long.
// Stored text holds no control characters, so these two can separate it.
const ROW_END = '\x1e';
const FIELD_END = '\x1f';
// eslint-disable-next-line no-control-regex -- JSON must escape them, should an added column hold one
const NEEDS_ESCAPE = /["\\\x00-\x1d]/g;

/** Text is turned into bytes at this length, so that a huge group never exists as one string. */
const CHUNK_LENGTH = 2 ** 20;

function tableSql({ sql, rows }: Columns, seqs: string): string {
  const row = `concat_ws(E'\\x1f', ${sql.map((column) => `coalesce((${column})::text, '')`).join(', ')})`;
  return `(SELECT string_agg(${row}, E'\\x1e' ${rows ? `ORDER BY ${rows.owner}, ${rows.orderBy}` : ''})
    FROM ${rows?.from ?? 'resources r'} WHERE ${sql[0]} = ANY (${seqs}))`;
}

function rowsByOwner(table: string | null | undefined): Map<number, string[]> {
  const owners = new Map<number, string[]>();
  const escaped = table?.replace(NEEDS_ESCAPE, (character) => JSON.stringify(character).slice(1, -1));
  for (const row of escaped?.split(ROW_END) ?? []) {
    const owner = parseInt(row, 10);
    const rows = owners.get(owner);
    if (rows) rows.push(row);
    else owners.set(owner, [row]);
  }
  return owners;
}

/** Writes one run of resources. */
class RunOutput implements Output {
  text = '';
  seq = 0;
  private readonly chunks: Buffer[] = [];

  constructor(private readonly tables: Map<Columns, Map<number, string[]>>) {}

  *rows(columns: Columns): Iterable<Fields> {
    for (const row of this.tables.get(columns)!.get(this.seq) ?? []) {
      const fields = row.split(FIELD_END);
      if (fields.length !== columns.sql.length)
        throw new Error('A stored value holds a separator character.');
      yield fields;
      if (this.text.length > CHUNK_LENGTH) this.flush();
    }
  }

  flush(): Buffer[] {
    this.chunks.push(Buffer.from(this.text));
    this.text = '';
    return this.chunks;
  }
}

/** Reads runs of resources in one statement. Each run comes back as JSON with commas between its resources. */
export async function readJson(
  { prelude, template }: ResourceQuery,
  runs: number[][],
  reader: Reader,
): Promise<Buffer[][]> {
  const sql = new SqlValues(prelude.values);
  const seqs = sql.add(runs.flat(), 'bigint[]');
  const wanted = [template.own, ...template.lists];
  const [texts] = await reader.query<Record<number, string | null>>(
    `${prelude.sql} SELECT ${wanted.map((columns, index) => `${tableSql(columns, seqs)} AS "${index}"`).join(', ')}`,
    sql.values,
  );
  const tables = new Map(wanted.map((columns, index) => [columns, rowsByOwner(texts![index])]));

  return runs.map((run) => {
    const output = new RunOutput(tables);
    for (const seq of run) {
      if (seq !== run[0]) output.text += ',';
      output.seq = seq;
      const [fields] = output.rows(template.own);
      if (!fields) throw new Error('A resource of this page is missing from its snapshot.');
      template.write(fields, output);
    }
    return output.flush();
  });
}
