import type { Attribute, ResourceType } from './attribute.js';
import type { Selection } from './selection.js';

/** One row's values in the order of its columns, escaped for JSON. An absent value is empty. */
export type Fields = string[];

export interface Output {
  text: string;
  /** Goes through the rows that belong to the resource being written. */
  forEachRow(columns: Columns, write: (fields: Fields) => void): void;
}

/** Fixed text, the number of a field, or a part that depends on the row. */
type Step = string | number | ((fields: Fields, output: Output) => void);

interface Json {
  steps: Step[];
  /** For a value that may be absent. */
  isPresent?: (fields: Fields) => boolean;
}

/** What to read of the resource's own row, or of the rows of one multi-valued attribute. */
export class Columns {
  readonly sql: string[];

  /** The first column is always the `seq` of the resource that the row belongs to. */
  constructor(readonly rows?: Attribute['rows']) {
    this.sql = [rows?.owner ?? 'r.seq'];
  }

  numberOf(sql: string): number {
    return this.sql.includes(sql) ? this.sql.indexOf(sql) : this.sql.push(sql) - 1;
  }
}

function run(steps: Step[], fields: Fields, output: Output): void {
  for (const step of steps) {
    if (typeof step === 'string') output.text += step;
    else if (typeof step === 'number') output.text += fields[step]!;
    else step(fields, output);
  }
}

/** Joins neighbouring fixed texts. */
function sequence(...steps: Step[]): Step[] {
  const joined: Step[] = [];
  for (const step of steps) {
    const last = joined.at(-1);
    if (typeof step === 'string' && typeof last === 'string') joined[joined.length - 1] = last + step;
    else joined.push(step);
  }
  return joined;
}

function object(members: [name: string, value: Json][]): Json {
  const labelled = members.map(([name, { steps, isPresent }]) => ({
    steps: sequence(`"${name}":`, ...steps),
    isPresent,
  }));
  if (labelled[0]!.isPresent) {
    // Which member comes first is known only row by row, and with none the object is absent too.
    const present = (fields: Fields): Json[] =>
      labelled.filter(({ isPresent }) => isPresent?.(fields) ?? true);
    const write: Step = (fields, output) =>
      present(fields).forEach(({ steps }, index) => run([index === 0 ? '{' : ',', ...steps], fields, output));
    return { steps: [write, '}'], isPresent: (fields) => present(fields).length > 0 };
  }
  const parts = labelled.flatMap(({ steps, isPresent }, index): Step[] => {
    const member = sequence(index === 0 ? '{' : ',', ...steps);
    return isPresent ? [(fields, output) => isPresent(fields) && run(member, fields, output)] : member;
  });
  return { steps: sequence(...parts, '}') };
}

/**
 * How one selection of attributes is served: the columns to read, and the JSON around their values.
 * What is not selected is not read either.
 */
export class JsonTemplate {
  readonly own: Columns = new Columns();
  readonly lists: Columns[] = [];
  private readonly steps: Step[];

  constructor(
    { schema, extension }: ResourceType,
    private readonly selection: Selection,
    private readonly endpoint: string,
  ) {
    const core = this.members(schema.attributes, this.own);
    const block = this.members(extension.attributes, this.own);
    const schemas = block.length > 0 ? [schema.urn, extension.urn] : [schema.urn];
    if (block.length > 0) core.push([extension.urn, object(block)]);
    this.steps = object([['schemas', { steps: [JSON.stringify(schemas)] }], ...core]).steps;
  }

  write(fields: Fields, output: Output): void {
    run(this.steps, fields, output);
  }

  private members(attributes: Attribute[], columns: Columns): [string, Json][] {
    return attributes
      .filter((attribute) =>
        (attribute.subAttributes ?? [attribute]).some((leaf) => this.selection.has(leaf)),
      )
      .map((attribute) => [
        attribute.name,
        attribute.rows ? this.list(attribute) : this.single(attribute, columns),
      ]);
  }

  private list(attribute: Attribute): Json {
    const columns = new Columns(attribute.rows);
    this.lists.push(columns);
    const { steps } = this.value(attribute, columns);
    const later = sequence(',', ...steps);
    const write: Step = (_, output) => {
      let next = steps;
      output.forEachRow(columns, (fields) => {
        run(next, fields, output);
        next = later;
      });
    };
    return { steps: ['[', write, ']'] };
  }

  private single(attribute: Attribute, columns: Columns): Json {
    const value = this.value(attribute, columns);
    if (!attribute.oneValueIf) return value;
    const flag = columns.numberOf(attribute.oneValueIf);
    return { steps: ['[', ...value.steps, ']'], isPresent: (fields) => fields[flag] === 'true' };
  }

  private value({ type, sql, subAttributes, under, optional, convert }: Attribute, columns: Columns): Json {
    if (subAttributes) return object(this.members(subAttributes, columns));
    const bare = type === 'boolean' || type === 'integer';
    const field = columns.numberOf(
      type === 'dateTime' ? `to_char(${sql} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')` : sql!,
    );
    const opening = JSON.stringify(under ? this.endpoint + under : '').slice(0, -1);
    const converted: Step = (fields, output) => {
      output.text += JSON.stringify(convert!(JSON.parse(`"${fields[field]}"`) as string));
    };
    return {
      steps: bare ? [field] : convert ? [converted] : [opening, field, '"'],
      isPresent: optional ? (fields) => fields[field] !== '' : undefined,
    };
  }
}
