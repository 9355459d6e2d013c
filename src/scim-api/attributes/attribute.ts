/**
 * Each attribute is declared once, and /Schemas, filters, sorting, selection and the served JSON are all derived
 * from that declaration. In its SQL, `r` is the resource's row and $1 is the organization's id.
 */
export interface Attribute {
  name: string;
  description: string;
  type: 'string' | 'reference' | 'boolean' | 'integer' | 'dateTime' | 'complex';
  /** The SQL expression for its value. A complex attribute has `subAttributes` instead. */
  sql?: string;
  subAttributes?: Attribute[];
  /** For a multi-valued attribute: the rows that hold its values. `owner` is the column with the resource's `seq`. */
  rows?: { from: string; owner: string; orderBy: string };
  /** For a multi-valued attribute that has one value at most, such as `emails`: the SQL condition for having it. */
  oneValueIf?: string;
  /** The SQL may give NULL; the attribute is then left out. */
  optional?: boolean;
  /** The SQL gives a uuid rather than text. */
  uuid?: boolean;
  /** For a URL: the path that goes between the SCIM endpoint and the value of `sql`. */
  urlPath?: string;
  /** Rewrites the text as it is served. Filters and sorting see what is stored. */
  convert?: (text: string) => string;
  /** `request`: served only when `attributes` asks for it. */
  returned?: 'always' | 'request';
  caseExact?: boolean;
  required?: boolean;
  unique?: boolean;
  canonicalValues?: string[];
  referenceTypes?: string[];
}

export interface Schema {
  urn: string;
  name: string;
  description: string;
  attributes: Attribute[];
}

export interface ResourceType {
  name: 'User' | 'Group';
  path: '/Users' | '/Groups';
  schema: Schema;
  extension: Schema;
}

export function isMultiValued(attribute: Attribute): boolean {
  return attribute.rows !== undefined || attribute.oneValueIf !== undefined;
}

/**
 * The SQL for a simple attribute's value, in the form in which it is compared and sorted. $2 is the SCIM endpoint.
 */
export function comparableSql(leaf: Attribute): string {
  if (leaf.type !== 'string' && leaf.type !== 'reference') return `(${leaf.sql})`;
  const text = `${leaf.urlPath ? `$2 || '${leaf.urlPath}' || ` : ''}(${leaf.sql})::text`;
  return `${leaf.caseExact ? text : `fold_case(${text})`} COLLATE "C"`;
}
