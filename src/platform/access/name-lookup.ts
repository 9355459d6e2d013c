import type { EntityManager } from 'typeorm';
import { Conflict } from '../errors/domain-errors.js';
import type { IdKind } from '../http/id-parameter.js';
import { toNfc } from '../text/normal-form.js';
import { isStorable } from '../text/text-rules.js';
import { isUuid } from '../text/uuid.js';
import type { Tenant } from './caller.js';

export interface Candidate {
  id: string;
  name: string;
}

/** Finds everything that an id or a name can mean. An id wins over a name that looks like one. */
export type NameLookup = (tenant: Tenant, text: string, manager: EntityManager) => Promise<Candidate[]>;

/** The injection token of the `NameLookups`. `src/hooks.ts` provides it. */
export const NAME_LOOKUPS = Symbol('name lookups');
export type NameLookups = Record<IdKind, NameLookup>;

const MAX_CANDIDATES_SHOWN = 10;

export class AmbiguousName extends Conflict {
  override readonly details: object;

  constructor(kind: string, text: string, all: Candidate[]) {
    const candidates = all.slice(0, MAX_CANDIDATES_SHOWN);
    const list = candidates.map(({ id, name }) => `${name} (${id})`).join(', ');
    const more = all.length > candidates.length ? ` and ${all.length - candidates.length} more` : '';
    super(kind, `Several ${kind}s match "${text}": ${list}${more}. Give an id instead.`);
    this.details = { candidates };
  }
}

/** Looks in one of an organization's tables. All the name columns count equally, and the first is the one shown. */
export function lookupIn(table: string, nameColumns: [string, ...string[]]): NameLookup {
  return async (tenant, given, manager) => {
    if (!isStorable(given)) return [];
    const text = toNfc(given.trim());
    const find = (condition: string): Promise<Candidate[]> =>
      manager.query(
        `SELECT id, ${nameColumns[0]} AS name FROM ${table} WHERE organization_id = $1 AND (${condition}) ORDER BY 2`,
        [tenant.id, text],
      );
    const byId = isUuid(text.toLowerCase()) ? await find('id = $2') : [];
    if (byId.length > 0) return byId;
    return find(nameColumns.map((column) => `fold_case(${column}) = fold_case($2) COLLATE "C"`).join(' OR '));
  };
}
