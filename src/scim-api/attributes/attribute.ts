/**
 * One declaration per attribute. /Schemas, filters, sorting, selection and the served JSON are all
 * made from it. In its SQL, `r` is the resource's row and $1 the organization.
 */
export interface Attribute {
  name: string;
  description: string;
  type: 'string' | 'reference' | 'boolean' | 'integer' | 'dateTime' | 'complex';
  /** The value. A complex attribute has `subAttributes` instead. */
  sql?: string;
  subAttributes?: Attribute[];
  /** Makes it multi-valued, with one value for each row whose `owner` is the resource's `seq`. */
  rows?: { from: string; owner: string; orderBy: string };
  /** Makes it multi-valued, with one value when this holds, and absent otherwise. */
  oneValueIf?: string;
  /** The SQL may give NULL; the attribute is then left out. */
  optional?: boolean;
  /** The SQL gives a uuid rather than text. */
  uuid?: boolean;
  /** Makes the value a URL: the endpoint, this path, then what the SQL gives. */
  under?: string;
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

/** A leaf's value in the form in which it is compared and sorted. $2 is the endpoint. */
export function comparableSql(leaf: Attribute): string {
  if (leaf.type !== 'string' && leaf.type !== 'reference') return `(${leaf.sql})`;
  const text = `${leaf.under ? `$2 || '${leaf.under}' || ` : ''}(${leaf.sql})::text`;
  return `${leaf.caseExact ? text : `fold_case(${text})`} COLLATE "C"`;
}
