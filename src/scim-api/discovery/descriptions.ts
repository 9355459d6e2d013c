import { type Attribute, isMultiValued, type ResourceType, type Schema } from '../attributes/attribute.js';
import type { Description } from '../http/scim-document.js';
import { CURSOR_TIMEOUT_SECONDS } from '../paging/cursors.js';
import { DEFAULT_COUNT, MAX_COUNT } from '../../organizations/scim-endpoint.js';

const CORE = 'urn:ietf:params:scim:schemas:core:2.0';

export function describeService(endpoint: string): Description {
  return {
    schemas: [`${CORE}:ServiceProviderConfig`],
    patch: { supported: false },
    bulk: { supported: false, maxOperations: 0, maxPayloadSize: 0 },
    filter: { supported: true, maxResults: MAX_COUNT },
    changePassword: { supported: false },
    sort: { supported: true },
    etag: { supported: true },
    pagination: {
      cursor: true,
      index: true,
      defaultPaginationMethod: 'index',
      defaultPageSize: DEFAULT_COUNT,
      maxPageSize: MAX_COUNT,
      cursorTimeout: CURSOR_TIMEOUT_SECONDS,
    },
    authenticationSchemes: [
      {
        type: 'oauthbearertoken',
        name: 'Bearer token',
        description: "One of the organization's SCIM tokens, in the Authorization header.",
        primary: true,
      },
    ],
    meta: { resourceType: 'ServiceProviderConfig', location: `${endpoint}/ServiceProviderConfig` },
  };
}

export function describeResourceType(
  { name, path, schema, extension }: ResourceType,
  endpoint: string,
): Description {
  return {
    schemas: [`${CORE}:ResourceType`],
    id: name,
    name,
    description: schema.description,
    endpoint: path,
    schema: schema.urn,
    schemaExtensions: [{ schema: extension.urn, required: false }],
    meta: { resourceType: 'ResourceType', location: `${endpoint}/ResourceTypes/${name}` },
  };
}

export function describeSchema(
  { urn, name, description, attributes }: Schema,
  endpoint: string,
): Description {
  return {
    schemas: [`${CORE}:Schema`],
    id: urn,
    name,
    description,
    attributes: attributes.map(describeAttribute),
    meta: { resourceType: 'Schema', location: `${endpoint}/Schemas/${urn}` },
  };
}

function describeAttribute(attribute: Attribute): object {
  const { name, type, description, canonicalValues, referenceTypes } = attribute;
  return {
    name,
    type,
    description,
    multiValued: isMultiValued(attribute),
    required: attribute.required ?? false,
    caseExact: attribute.caseExact ?? false,
    mutability: 'readOnly',
    returned: attribute.returned ?? 'default',
    uniqueness: attribute.unique ? 'server' : 'none',
    canonicalValues,
    referenceTypes,
    subAttributes: attribute.subAttributes?.map(describeAttribute),
  };
}
