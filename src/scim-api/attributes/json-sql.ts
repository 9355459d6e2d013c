import type { Attribute, ResourceType } from './attribute.js';
import type { Selection } from './selection.js';

/** JSON in the making: fixed text, and SQL that gives text. */
type Piece = string | { sql: string };

interface Json {
  pieces: Piece[];
  /** Then it is one piece of SQL, which gives NULL for an absent value. */
  optional: boolean;
}

function concat(pieces: Piece[]): string {
  const terms: string[] = [];
  let fixed = '';
  for (const piece of [...pieces, undefined]) {
    if (typeof piece === 'string') {
      fixed += piece;
      continue;
    }
    if (fixed) terms.push(`'${fixed.replaceAll("'", "''")}'`);
    if (piece) terms.push(piece.sql);
    fixed = '';
  }
  return `concat(${terms.join(', ')})`;
}

function always(...pieces: Piece[]): Json {
  return { pieces, optional: false };
}

function onlyIf(condition: string, pieces: Piece[]): Json {
  return { pieces: [{ sql: `CASE WHEN ${condition} THEN ${concat(pieces)} END` }], optional: true };
}

function sqlOf({ pieces }: Json): string {
  const [first] = pieces;
  return pieces.length === 1 && typeof first === 'object' ? first.sql : concat(pieces);
}

function scalar({ type, sql, uuid, plain, optional }: Attribute): Json {
  let pieces: Piece[] = [{ sql: `to_json((${sql})::text)::text` }];
  if (type === 'boolean' || type === 'integer') pieces = [{ sql: `(${sql})::text` }];
  if (type === 'dateTime') {
    pieces = ['"', { sql: `to_char(${sql} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS')` }, 'Z"'];
  }
  if (uuid || plain) pieces = ['"', { sql: sql! }, '"'];
  return optional ? onlyIf(`${sql} IS NOT NULL`, pieces) : always(...pieces);
}

function object(members: [name: string, value: Json][]): Json {
  const pieces = members.flatMap(([name, value]): Piece[] =>
    value.optional ? [{ sql: `',"${name}":' || ${sqlOf(value)}` }] : [',', `"${name}":`, ...value.pieces],
  );
  if (!members[0]![1].optional) return always('{', ...pieces.slice(1), '}');
  // Which member comes first is known only row by row, and with none the object is absent too.
  return { pieces: [{ sql: `'{' || nullif(substr(${concat(pieces)}, 2), '') || '}'` }], optional: true };
}

function membersOf(attributes: Attribute[], selection: Selection): [string, Json][] {
  return attributes
    .filter((attribute) => (attribute.subAttributes ?? [attribute]).some((leaf) => selection.has(leaf)))
    .map((attribute) => [attribute.name, valueOf(attribute, selection)]);
}

function valueOf(attribute: Attribute, selection: Selection): Json {
  const { subAttributes, rows, oneValueIf } = attribute;
  const one = subAttributes ? object(membersOf(subAttributes, selection)) : scalar(attribute);
  if (oneValueIf) return onlyIf(oneValueIf, ['[', ...one.pieces, ']']);
  if (!rows) return one;
  const values = `SELECT ${sqlOf(one)} FROM ${rows.from} WHERE ${rows.where} ORDER BY ${rows.orderBy}`;
  return always('[', { sql: `array_to_string(ARRAY(${values}), ',')` }, ']');
}

/** The SQL that gives the resource `r` as JSON text. What is not selected is not read either. */
export function resourceJsonSql({ schema, extension }: ResourceType, selection: Selection): string {
  const block = membersOf(extension.attributes, selection);
  const schemas = block.length > 0 ? [schema.urn, extension.urn] : [schema.urn];
  const members: [string, Json][] = [
    ['schemas', always(JSON.stringify(schemas))],
    ...membersOf(schema.attributes, selection),
  ];
  if (block.length > 0) members.push([extension.urn, object(block)]);
  return sqlOf(object(members));
}
