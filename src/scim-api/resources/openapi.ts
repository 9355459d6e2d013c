import { applyDecorators } from '@nestjs/common';
import { ApiOkResponse, ApiQuery, type ApiResponseSchemaHost } from '@nestjs/swagger';
import { type Attribute, isMultiValued, type ResourceType } from '../attributes/attribute.js';
import { type ParameterName, PARAMETERS } from '../query/scim-parameters.js';

type JsonSchema = ApiResponseSchemaHost['schema'];

const URNS: JsonSchema = { type: 'array', items: { type: 'string' } };
const SELECTING: ParameterName[] = ['attributes', 'excludedAttributes'];
const LISTING: ParameterName[] = ['filter', 'startIndex', 'count', 'cursor', 'sortBy', 'sortOrder'];
const SCALARS: Record<Exclude<Attribute['type'], 'complex'>, JsonSchema> = {
  string: { type: 'string' },
  reference: { type: 'string', format: 'uri' },
  dateTime: { type: 'string', format: 'date-time' },
  boolean: { type: 'boolean' },
  integer: { type: 'integer' },
};

function objectOf(attributes: Attribute[], more: Record<string, JsonSchema> = {}): JsonSchema {
  const properties = attributes.map((attribute): [string, JsonSchema] => {
    const { name, description, type, subAttributes = [] } = attribute;
    const one = type === 'complex' ? objectOf(subAttributes) : SCALARS[type];
    return [name, { description, ...(isMultiValued(attribute) ? { type: 'array', items: one } : one) }];
  });
  return { type: 'object', properties: { ...Object.fromEntries(properties), ...more } };
}

function resourceOf({ schema, extension }: ResourceType): JsonSchema {
  return objectOf(schema.attributes, { schemas: URNS, [extension.urn]: objectOf(extension.attributes) });
}

function describe(schema: JsonSchema, parameters: ParameterName[]): MethodDecorator {
  return applyDecorators(
    ApiOkResponse({ schema }),
    ...parameters.map((name) =>
      ApiQuery({ name, description: PARAMETERS[name], required: false, type: String }),
    ),
  );
}

export function ApiResource(type: ResourceType, ...parameters: ParameterName[]): MethodDecorator {
  return describe(resourceOf(type), [...SELECTING, ...parameters]);
}

export function ApiResourceList(type: ResourceType, ...parameters: ParameterName[]): MethodDecorator {
  const { integer, string } = SCALARS;
  const list = objectOf([], {
    schemas: URNS,
    totalResults: integer,
    itemsPerPage: integer,
    startIndex: integer,
    nextCursor: string,
    Resources: { type: 'array', items: resourceOf(type) },
  });
  return describe(list, [...LISTING, ...SELECTING, ...parameters]);
}
