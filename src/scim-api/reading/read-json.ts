import type { Reader } from '../../platform/database/read-pool.js';
import type { Columns, Fields, Output } from '../attributes/json-template.js';
import { CHUNK_LENGTH } from '../../platform/http/fragment.js';
import type { GroupSeqs, ResourceQuery } from '../query/resource-query.js';

// Each set of rows comes from PostgreSQL as one text, column after column. Joining it row by row takes PostgreSQL
// 50% longer, and building JSON there is far slower. Stored text has no control characters, so two of them can be
// the separators.
const COLUMN_SEPARATOR = '\x1e';
const ROW_SEPARATOR = '\x1f';
// eslint-disable-next-line no-control-regex -- JSON must escape them, should an added column hold one
const NEEDS_ESCAPE = /["\\\x00-\x1d]/g;

function tableSql({ sql, rows }: Columns, seqs: string): string {
  const columns = sql.map((_, index) => `string_agg(coalesce(c${index}::text, ''), E'\\x1f')`);
  return `(SELECT concat_ws(E'\\x1e', ${columns.join(', ')}) FROM (
    SELECT ${sql.map((column, index) => `${column} AS c${index}`).join(', ')} FROM ${rows?.from ?? 'resources r'}
    WHERE ${sql[0]} = ANY (${seqs}) ${rows ? `ORDER BY ${rows.owner}, ${rows.orderBy}` : ''}) in_order)`;
}

/** The offset of each value in a column, followed by the offset that a further value would have. */
function valueOffsets(column: string): number[] {
  const starts = [0];
  for (let at = 0; (at = column.indexOf(ROW_SEPARATOR, at) + 1) > 0;) starts.push(at);
  starts.push(column.length + 1);
  return starts;
}

/**
 * The result of one `tableSql`, in which the rows of each resource are consecutive. Values are extracted only when
 * they are used.
 */
class Table {
  private readonly columns: { text: string; starts: number[] }[];
  private readonly spans = new Map<number, [start: number, end: number]>();

  constructor(table: string, width: number) {
    const escaped = table.replace(NEEDS_ESCAPE, (character) => JSON.stringify(character).slice(1, -1));
    this.columns = escaped.split(COLUMN_SEPARATOR).map((text) => ({ text, starts: valueOffsets(text) }));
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

/**
 * Writes these resources as JSON, separated by commas. The text is returned in pieces, each passed through
 * `encode`.
 */
export type WriteJson = <Piece>(seqs: number[], encode: (plain: Buffer) => Piece) => Piece[];

/**
 * Reads resources that were found earlier in this transaction, and returns a function that writes any of them as
 * JSON.
 */
export async function readJson(
  query: ResourceQuery,
  seqs: number[],
  groups: GroupSeqs,
  reader: Reader,
): Promise<WriteJson> {
  const template = query.template();
  const { withClause, sql } = query.beginReading(groups);
  const keys = sql.add(seqs, 'bigint[]');
  const wanted = [template.resourceColumns, ...template.listColumns];
  const [texts] = await reader.query<Record<number, string>>(
    `${withClause} SELECT ${wanted.map((columns, index) => `${tableSql(columns, keys)} AS "${index}"`).join(', ')}`,
    sql.values,
  );
  const tables = new Map(
    wanted.map((columns, index) => [columns, new Table(texts![index]!, columns.sql.length)]),
  );
  if (!seqs.every((seq) => tables.get(template.resourceColumns)!.has(seq)))
    throw new Error('A resource is missing from its snapshot.');

  return <Piece>(seqsToWrite: number[], encode: (plain: Buffer) => Piece) => {
    const pieces: Piece[] = [];
    let owner: number;
    const output: Output = {
      text: '',
      forEachRow: (columns, write) =>
        tables.get(columns)!.forEach(owner, (fields) => {
          if (output.text.length > CHUNK_LENGTH) {
            pieces.push(encode(Buffer.from(output.text)));
            output.text = '';
          }
          write(fields);
        }),
    };
    for (owner of seqsToWrite) {
      if (owner !== seqsToWrite[0]) output.text += ',';
      output.forEachRow(template.resourceColumns, (fields) => template.write(fields, output));
    }
    return [...pieces, encode(Buffer.from(output.text))];
  };
}
