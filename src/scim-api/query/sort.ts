import { type Attribute, comparableSql, type ResourceType } from '../attributes/attribute.js';
import { leafOf, resolvePath } from '../attributes/attribute-path.js';
import { quoted } from '../../platform/http/query-parameters.js';
import { ScimQueryError } from '../scim-error.js';
import type { ScimParameters } from './scim-parameters.js';

export interface Sort {
  /** The value to sort `r` by; NULL where it has none. */
  keySql: string;
  keyType: string;
  descending: boolean;
}

const SQL_TYPES: Partial<Record<Attribute['type'], string>> = {
  boolean: 'boolean',
  integer: 'bigint',
  dateTime: 'timestamptz',
};

/** RFC 7644 §3.4.2.3. A multi-valued attribute sorts by its first value. */
export function parseSort(type: ResourceType, parameters: ScimParameters): Sort | undefined {
  const descending = parameters.choice('sortOrder', ['ascending', 'descending']) === 'descending';
  const sortBy = parameters.text('sortBy');
  if (sortBy === undefined) return undefined;
  const path = resolvePath(type, sortBy);
  const leaf = path && leafOf(path);
  if (!leaf) {
    const problem = path ? 'needs a sub-attribute' : `is not an attribute of ${type.path}`;
    throw new ScimQueryError(
      'invalidValue',
      `The parameter sortBy names ${quoted(sortBy)}, which ${problem}.`,
    );
  }
  const { rows, oneValueIf } = path.attribute;
  let keySql = comparableSql(leaf);
  if (oneValueIf) keySql = `(CASE WHEN ${oneValueIf} THEN ${keySql} END)`;
  if (rows)
    keySql = `(SELECT ${keySql} FROM ${rows.from} WHERE ${rows.owner} = r.seq ORDER BY ${rows.orderBy} LIMIT 1)`;
  return { keySql, keyType: SQL_TYPES[leaf.type] ?? 'text', descending };
}
