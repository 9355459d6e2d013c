import type { Attribute, ResourceType } from './attribute.js';

/** That of the resource `r`. */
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
export function link(name: string, type: ResourceType['name'], idSql: string): Attribute {
  return {
    name,
    description: `The URL of the ${type.toLowerCase()}.`,
    type: 'reference',
    sql: idSql,
    under: `/${type}s/`,
    referenceTypes: [type],
  };
}

/** How a user's groups and a group's members name the resource in the row `alias`. */
export function pointerTo(type: ResourceType['name'], alias: string): Attribute[] {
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
    link('$ref', type, `${alias}.id`),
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
      link('location', type, 'r.id'),
      {
        name: 'version',
        description: 'Its ETag.',
        type: 'string',
        sql: ETAG_SQL,
      },
    ],
  };
}
