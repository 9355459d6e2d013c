import type { Parameters } from '../query/parameters.js';
import { memberOfSql, type Scope } from '../query/scope.js';
import { USER } from './user-type.js';

export function userScope(parameters: Parameters): Scope {
  const groups = parameters.groupNames('groups');
  return {
    type: USER,
    key: JSON.stringify(groups ?? null),
    variant: '',
    relations: (sql, reach) => `resources AS NOT MATERIALIZED (
      SELECT * FROM users u WHERE organization_id = $1 AND ${groups ? memberOfSql('u', groups, sql, reach) : 'true'})`,
  };
}
