import type { Reader } from '../../platform/database/read-pool.js';
import type { Columns, Fields, Output } from '../attributes/json-template.js';
import { CHUNK_LENGTH } from '../../platform/http/fragment.js';
import type { KnownGroups, ResourceQuery } from '../query/resource-query.js';

// A table travels as one text, column after column: building rows in SQL takes PostgreSQL half as long again,
// and JSON far longer. Stored text holds no control characters, so these two can separate it.
const NEXT_COLUMN = '\x1e';
const NEXT_ROW = '\x1f';
// eslint-disable-next-line no-control-regex -- JSON must escape them, should an added column hold one
const NEEDS_ESCAPE = /["\\\x00-\x1d]/g;

function tableSql({ sql, rows }: Columns, seqs: string): string {
  const columns = sql.map((_, index) => `string_agg(coalesce(c${index}::text, ''), E'\\x1f')`);
  return `(SELECT concat_ws(E'\\x1e', ${columns.join(', ')}) FROM (
    SELECT ${sql.map((column, index) => `${column} AS c${index}`).join(', ')} FROM ${rows?.from ?? 'resources r'}
    WHERE ${sql[0]} = ANY (${seqs}) ${rows ? `ORDER BY ${rows.owner}, ${rows.orderBy}` : ''}) in_order)`;
}

/** Where each of a column's values begins, and where one more would. */
function startsIn(column: string): number[] {
  const starts = [0];
  for (let at = 0; (at = column.indexOf(NEXT_ROW, at) + 1) > 0;) starts.push(at);
  starts.push(column.length + 1);
  return starts;
}

/** The rows that one `tableSql` gave, in which each owner's stand together. They are taken apart only when used. */
class Table {
  private readonly columns: { text: string; starts: number[] }[];
  private readonly spans = new Map<number, [start: number, end: number]>();

  constructor(table: string, width: number) {
    const escaped = table.replace(NEEDS_ESCAPE, (character) => JSON.stringify(character).slice(1, -1));
    this.columns = escaped.split(NEXT_COLUMN).map((text) => ({ text, starts: startsIn(text) }));
    if (table === '') return;
    const { length } = this.columns[0]!.starts;
    if (this.columns.length !== width || this.columns.some(({ starts }) => starts.length !== length))
      throw new Error('A stored value holds a separator character.');
    for (let row = 0; row < length - 1; row++) {
      const owner = Number(this.value(row, 0));
      const span = this.spans.get(owner);
      if (!span) this.spans.set(owner, [row, row + 1]);
      else if (span[1]++ !== row) throw new Error('The rows came out of order.');
    }
  }

  forEach(owner: number, visit: (fields: Fields) => void): void {
    const [start, end] = this.spans.get(owner) ?? [0, 0];
    const fields: Fields = [];
    for (let row = start; row < end; row++) {
      for (let column = 0; column < this.columns.length; column++) fields[column] = this.value(row, column);
      visit(fields);
    }
  }

  has(owner: number): boolean {
    return this.spans.has(owner);
  }

  private value(row: number, column: number): string {
    const { text, starts } = this.columns[column]!;
    return text.slice(starts[row], starts[row + 1]! - 1);
  }
}

/** Gives these resources as JSON with commas between them, in chunks that have each gone through `encode`. */
export type WriteJson = <Chunk>(seqs: number[], encode: (plain: Buffer) => Chunk) => Chunk[];

/** Reads resources that were found in this snapshot, in one statement, and returns the means to write any of them. */
export async function readJson(
  query: ResourceQuery,
  seqs: number[],
  groups: KnownGroups,
  reader: Reader,
): Promise<WriteJson> {
  const template = query.template();
  const { prelude, sql } = query.beginReading(groups);
  const keys = sql.add(seqs, 'bigint[]');
  const wanted = [template.own, ...template.lists];
  const [texts] = await reader.query<Record<number, string>>(
    `${prelude} SELECT ${wanted.map((columns, index) => `${tableSql(columns, keys)} AS "${index}"`).join(', ')}`,
    sql.values,
  );
  const tables = new Map(
    wanted.map((columns, index) => [columns, new Table(texts![index]!, columns.sql.length)]),
  );
  if (!seqs.every((seq) => tables.get(template.own)!.has(seq)))
    throw new Error('A resource is missing from its snapshot.');

  return <Chunk>(run: number[], encode: (plain: Buffer) => Chunk) => {
    const chunks: Chunk[] = [];
    let owner: number;
    const output: Output = {
      text: '',
      forEachRow: (columns, write) =>
        tables.get(columns)!.forEach(owner, (fields) => {
          if (output.text.length > CHUNK_LENGTH) {
            chunks.push(encode(Buffer.from(output.text)));
            output.text = '';
          }
          write(fields);
        }),
    };
    for (owner of run) {
      if (owner !== run[0]) output.text += ',';
      output.forEachRow(template.own, (fields) => template.write(fields, output));
    }
    return [...chunks, encode(Buffer.from(output.text))];
  };
}
