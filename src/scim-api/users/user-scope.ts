import { memberOfSql } from '../../scim-tokens/visibility.js';
import type { ScimParameters } from '../query/scim-parameters.js';
import type { Scope } from '../query/scope.js';
import { ASCII_USER, USER } from './user-type.js';

/** A visible user's groups are all visible, so every token is served the same JSON. */
export function userScope(parameters: ScimParameters): Scope {
  const ascii = parameters.flag('asciiNames');
  return {
    type: ascii ? ASCII_USER : USER,
    groupNames: parameters.groupNames('groups'),
    variant: String(ascii),
    relations: ({ named }, _, found) => `resources AS NOT MATERIALIZED (
      SELECT * FROM visible_users u WHERE ${named && !found ? memberOfSql('u.seq', named) : 'true'})`,
  };
}
