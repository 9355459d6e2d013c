import type { Reader } from '../../platform/database/read-pool.js';
import type { Columns, Fields, Output } from '../attributes/json-template.js';
import { CHUNK_LENGTH } from '../http/fragment.js';
import type { KnownGroups, ResourceQuery } from '../query/resource-query.js';

// Rows travel as one text: building the JSON in SQL takes PostgreSQL more than twice as long.
// Stored text holds no control characters, so these two can separate it.
const ROW_END = '\x1e';
const FIELD_END = '\x1f';
// eslint-disable-next-line no-control-regex -- JSON must escape them, should an added column hold one
const NEEDS_ESCAPE = /["\\\x00-\x1d]/g;

function tableSql({ sql, rows }: Columns, seqs: string): string {
  const row = `concat_ws(E'\\x1f', ${sql.map((column) => `coalesce((${column})::text, '')`).join(', ')}, E'\\x1e')`;
  return `(SELECT string_agg(${row}, '' ${rows ? `ORDER BY ${rows.owner}, ${rows.orderBy}` : ''})
    FROM ${rows?.from ?? 'resources r'} WHERE ${sql[0]} = ANY (${seqs}))`;
}

/** The rows that one `tableSql` gave, in which each owner's stand together. They are taken apart only when used. */
class Table {
  private readonly text: string;
  private readonly spans = new Map<number, [start: number, end: number]>();

  constructor(
    text: string,
    private readonly width: number,
  ) {
    this.text = text.replace(NEEDS_ESCAPE, (character) => JSON.stringify(character).slice(1, -1));
    for (let start = 0, end; (end = this.text.indexOf(ROW_END, start) + 1) > 0; start = end) {
      const owner = Number(this.text.slice(start, this.text.indexOf(FIELD_END, start)));
      const span = this.spans.get(owner);
      if (span) span[1] = end;
      else this.spans.set(owner, [start, end]);
    }
  }

  forEach(owner: number, visit: (fields: Fields) => void): void {
    const [start, end] = this.spans.get(owner) ?? [0, 0];
    const fields: Fields = [];
    for (let at = start; at < end; at++) {
      for (let column = 0; column < this.width; column++) {
        fields[column] = this.text.slice(at, (at = this.text.indexOf(FIELD_END, at)));
        at++;
      }
      if (this.text[at] !== ROW_END) throw new Error('A stored value holds a separator character.');
      visit(fields);
    }
  }

  has(owner: number): boolean {
    return this.spans.has(owner);
  }
}

/** Gives these resources as JSON with commas between them, in chunks that have each gone through `encode`. */
export type WriteJson = <Chunk>(seqs: number[], encode: (plain: Buffer) => Chunk) => Chunk[];

/** Reads the resources in one statement, and returns the means to write any of them. */
export async function readJson(
  query: ResourceQuery,
  seqs: number[],
  groups: KnownGroups,
  reader: Reader,
): Promise<WriteJson> {
  const template = query.template();
  const { prelude, sql } = query.begin(groups);
  const keys = sql.add(seqs, 'bigint[]');
  const wanted = [template.own, ...template.lists];
  const [texts] = await reader.query<Record<number, string | null>>(
    `${prelude} SELECT ${wanted.map((columns, index) => `${tableSql(columns, keys)} AS "${index}"`).join(', ')}`,
    sql.values,
  );
  const tables = new Map(
    wanted.map((columns, index) => [columns, new Table(texts![index] ?? '', columns.sql.length)]),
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
