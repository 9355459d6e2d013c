import type { Attribute, ResourceType } from './attribute.js';

/** The SQL for the ETag of the resource `r`. */
export const ETAG_SQL = `'W/"' || r.revision::text || '"'`;

export const ID: Attribute = {
  name: 'id',
  description: 'A UUID that never changes.',
  type: 'string',
  sql: 'r.id',
  uuid: true,
  caseExact: true,
  unique: true,
  returned: 'always',
};

/** A string that is the same in every resource. */
export function constant(name: string, description: string, value: string): Attribute {
  return { name, description, type: 'string', sql: `'${value}'`, canonicalValues: [value] };
}

/** The URL of the resource with this id. */
export function urlOf(name: string, type: ResourceType['name'], idSql: string): Attribute {
  return {
    name,
    description: `The URL of the ${type.toLowerCase()}.`,
    type: 'reference',
    sql: idSql,
    urlPath: `/${type}s/`,
    referenceTypes: [type],
  };
}

/** The sub-attributes with which a user's `groups` and a group's `members` refer to the row named `alias`. */
export function referenceTo(type: ResourceType['name'], alias: string): Attribute[] {
  const noun = type.toLowerCase();
  return [
    {
      name: 'value',
      description: `The ${noun}'s id.`,
      type: 'string',
      sql: `${alias}.id`,
      uuid: true,
      caseExact: true,
    },
    {
      name: 'display',
      description: `The ${noun}'s displayName.`,
      type: 'string',
      sql: `${alias}.display_name`,
    },
    urlOf('$ref', type, `${alias}.id`),
  ];
}

export function meta(type: ResourceType['name']): Attribute {
  return {
    name: 'meta',
    description: 'Facts about the resource itself.',
    type: 'complex',
    subAttributes: [
      constant('resourceType', 'The kind of resource.', type),
      { name: 'created', description: 'When it was created.', type: 'dateTime', sql: 'r.created_at' },
      {
        name: 'lastModified',
        description: 'When its served form last changed.',
        type: 'dateTime',
        sql: 'r.modified_at',
      },
      urlOf('location', type, 'r.id'),
      {
        name: 'version',
        description: 'Its ETag.',
        type: 'string',
        sql: ETAG_SQL,
      },
    ],
  };
}
