import type { Attribute, ResourceType } from './attribute.js';
import type { Selection } from './selection.js';

/** One row's values, in the order of its columns and already escaped for JSON. A NULL is an empty string. */
export type Fields = string[];

export interface Output {
  text: string;
  /** Goes through the rows that belong to the resource being written. */
  forEachRow(columns: Columns, write: (fields: Fields) => void): void;
}

/** One step in writing JSON: a string is written as it is, a number writes that field, and a function is called. */
type Step = string | number | ((fields: Fields, output: Output) => void);

interface JsonPart {
  steps: Step[];
  /** For a value that may be absent. */
  isPresent?: (fields: Fields) => boolean;
}

/** The SQL columns to read, either from the resource's row or from the rows of one multi-valued attribute. */
export class Columns {
  readonly sql: string[];

  /** The first column is always the `seq` of the resource that the row belongs to. */
  constructor(readonly rows?: Attribute['rows']) {
    this.sql = [rows?.owner ?? 'r.seq'];
  }

  /** Adds the column unless it is already there, and returns its index. */
  indexOf(sql: string): number {
    return this.sql.includes(sql) ? this.sql.indexOf(sql) : this.sql.push(sql) - 1;
  }
}

function writeSteps(steps: Step[], fields: Fields, output: Output): void {
  for (const step of steps) {
    if (typeof step === 'string') output.text += step;
    else if (typeof step === 'number') output.text += fields[step]!;
    else step(fields, output);
  }
}

/** Merges consecutive strings into one step. */
function mergeStrings(...steps: Step[]): Step[] {
  const joined: Step[] = [];
  for (const step of steps) {
    const last = joined.at(-1);
    if (typeof step === 'string' && typeof last === 'string') joined[joined.length - 1] = last + step;
    else joined.push(step);
  }
  return joined;
}

function object(members: [name: string, value: JsonPart][]): JsonPart {
  const labelled = members.map(([name, { steps, isPresent }]) => ({
    steps: mergeStrings(`"${name}":`, ...steps),
    isPresent,
  }));
  if (labelled[0]!.isPresent) {
    // The first member is optional, so the commas must be placed row by row. An empty object is left out
    // altogether.
    const present = (fields: Fields): JsonPart[] =>
      labelled.filter(({ isPresent }) => isPresent?.(fields) ?? true);
    const write: Step = (fields, output) =>
      present(fields).forEach(({ steps }, index) =>
        writeSteps([index === 0 ? '{' : ',', ...steps], fields, output),
      );
    return { steps: [write, '}'], isPresent: (fields) => present(fields).length > 0 };
  }
  const parts = labelled.flatMap(({ steps, isPresent }, index): Step[] => {
    const member = mergeStrings(index === 0 ? '{' : ',', ...steps);
    return isPresent ? [(fields, output) => isPresent(fields) && writeSteps(member, fields, output)] : member;
  });
  return { steps: mergeStrings(...parts, '}') };
}

/**
 * A plan for serving one selection of attributes: the columns to read, and the JSON to write around their values.
 * It is built once and applied to every row, so that no object has to be created for each resource.
 */
export class JsonTemplate {
  readonly resourceColumns: Columns = new Columns();
  readonly listColumns: Columns[] = [];
  private readonly steps: Step[];

  constructor(
    { schema, extension }: ResourceType,
    private readonly selection: Selection,
    private readonly endpoint: string,
  ) {
    const core = this.members(schema.attributes, this.resourceColumns);
    const extensionMembers = this.members(extension.attributes, this.resourceColumns);
    const schemas = extensionMembers.length > 0 ? [schema.urn, extension.urn] : [schema.urn];
    if (extensionMembers.length > 0) core.push([extension.urn, object(extensionMembers)]);
    this.steps = object([['schemas', { steps: [JSON.stringify(schemas)] }], ...core]).steps;
  }

  write(fields: Fields, output: Output): void {
    writeSteps(this.steps, fields, output);
  }

  private members(attributes: Attribute[], columns: Columns): [string, JsonPart][] {
    return attributes
      .filter((attribute) =>
        (attribute.subAttributes ?? [attribute]).some((leaf) => this.selection.has(leaf)),
      )
      .map((attribute) => [
        attribute.name,
        attribute.rows ? this.list(attribute) : this.single(attribute, columns),
      ]);
  }

  private list(attribute: Attribute): JsonPart {
    const columns = new Columns(attribute.rows);
    this.listColumns.push(columns);
    const { steps } = this.value(attribute, columns);
    const later = mergeStrings(',', ...steps);
    const write: Step = (_, output) => {
      let next = steps;
      output.forEachRow(columns, (fields) => {
        writeSteps(next, fields, output);
        next = later;
      });
    };
    return { steps: ['[', write, ']'] };
  }

  private single(attribute: Attribute, columns: Columns): JsonPart {
    const value = this.value(attribute, columns);
    if (!attribute.oneValueIf) return value;
    const flag = columns.indexOf(attribute.oneValueIf);
    return { steps: ['[', ...value.steps, ']'], isPresent: (fields) => fields[flag] === 'true' };
  }

  private value(
    { type, sql, subAttributes, urlPath, optional, convert }: Attribute,
    columns: Columns,
  ): JsonPart {
    if (subAttributes) return object(this.members(subAttributes, columns));
    const isUnquoted = type === 'boolean' || type === 'integer';
    const field = columns.indexOf(
      type === 'dateTime' ? `to_char(${sql} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')` : sql!,
    );
    const opening = JSON.stringify(urlPath ? this.endpoint + urlPath : '').slice(0, -1);
    const converted: Step = (fields, output) => {
      output.text += JSON.stringify(convert!(JSON.parse(`"${fields[field]}"`) as string));
    };
    return {
      steps: isUnquoted ? [field] : convert ? [converted] : [opening, field, '"'],
      isPresent: optional ? (fields) => fields[field] !== '' : undefined,
    };
  }
}
