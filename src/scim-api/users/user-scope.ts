import { memberOfSql } from '../../scim-tokens/visibility.js';
import type { ScimParameters } from '../query/scim-parameters.js';
import type { Scope } from '../query/scope.js';
import { ASCII_USER, USER } from './user-type.js';

/**
 * The users that a request can see. A token that sees a user also sees all that user's groups, so the JSON of a
 * user does not depend on the token.
 */
export function userScope(parameters: ScimParameters): Scope {
  const ascii = parameters.flag('asciiNames');
  return {
    type: ascii ? ASCII_USER : USER,
    groupNames: parameters.groupNames('groups'),
    variant: String(ascii),
    relations: ({ named }, _, alreadyMatched) => `resources AS NOT MATERIALIZED (
      SELECT * FROM visible_users u WHERE ${named && !alreadyMatched ? memberOfSql('u.seq', named) : 'true'})`,
  };
}
