import { QueryParameters } from '../../platform/http/query-parameters.js';

/** Every SCIM query parameter, with its description for OpenAPI. */
export const PARAMETERS = {
  filter: 'A filter as in RFC 7644 §3.4.2.2',
  attributes: 'The attributes to serve. Extension URNs alone add to the default ones',
  excludedAttributes: 'The attributes to leave out',
  startIndex: 'The position of the first resource, counted from 1',
  count: 'The size of the page: 50 by default, 200 at most',
  cursor: "Empty for the first page, then the previous page's nextCursor (RFC 9865)",
  sortBy: 'The attribute to sort by',
  sortOrder: 'ascending or descending',
  groups: 'Only members of at least one of these groups',
  asciiNames: 'true serves name.formatted, the home and the shell in ASCII',
  excludeInactiveUsers: 'true leaves disabled users out of members',
  includeVirtualUserGroups: 'Adds a private group for each member of these groups',
} as const;

export type ParameterName = keyof typeof PARAMETERS;

export type ScimParameters = QueryParameters<ParameterName>;

export function parseScimParameters(url: string): ScimParameters {
  return new QueryParameters(url, {
    names: Object.keys(PARAMETERS) as ParameterName[],
    // Some clients repeat these once for each attribute. Joining them cannot change who is served.
    repeatable: ['attributes', 'excludedAttributes'],
    unknown: 'ignore',
  });
}
