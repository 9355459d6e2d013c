import anyAscii from 'any-ascii';
import type { EntityManager } from 'typeorm';
import { foldCase } from '../platform/text/fold-case.js';
import { defaultHome, MAX_POSIX_NAME_LENGTH } from './posix-rules.js';
import { isNeverDerived } from './special-names.js';

export type PosixKind = 'user' | 'group';

/** How much of a name is sure to stay when it is cut to make room for a number. */
const KEPT_LENGTH = MAX_POSIX_NAME_LENGTH - 8;

function stemOf(kind: PosixKind, source: string): string {
  const local = kind === 'user' ? source.replace(/(?<=.)@[^@]*$/, '') : source;
  const stem = anyAscii(local)
    .toLowerCase()
    .replace(/[^a-z0-9._-]+/g, '_');
  if (!/[a-z0-9]/.test(stem)) return kind;
  const needsPrefix = /^([.-]|\d+$)/.test(stem.slice(0, KEPT_LENGTH));
  return (needsPrefix ? `_${stem}` : stem).slice(0, MAX_POSIX_NAME_LENGTH);
}

/** Derives POSIX names that differ from the taken ones, and from each other. */
export class PosixNamePicker {
  private readonly taken = new Set<string>();
  private readonly displayNames = new Set<string>();
  /** Where each stem's numbering stands, so that many clashes on one stem stay cheap. */
  private readonly lastNumber = new Map<string, number>();

  /** A POSIX name outranks a display name in access lists, so no group is given another's `displayNames`. */
  constructor(
    private readonly kind: PosixKind,
    takenNames: Iterable<string>,
    displayNames: Iterable<string> = [],
  ) {
    for (const name of takenNames) this.taken.add(name.toLowerCase());
    for (const name of displayNames) this.displayNames.add(foldCase(name));
  }

  pick(source: string): string {
    const stem = stemOf(this.kind, source);
    const isAnothers = (name: string): boolean => this.displayNames.has(name) && name !== foldCase(source);
    let name = stem;
    let number = this.lastNumber.get(stem) ?? 1;
    while (this.taken.has(name) || isNeverDerived(name) || isAnothers(name)) {
      const suffix = String(++number);
      name = stem.slice(0, MAX_POSIX_NAME_LENGTH - suffix.length) + suffix;
      this.lastNumber.set(stem, number);
    }
    this.taken.add(name);
    return name;
  }
}

/** What a change chooses by hand and has not stored yet. */
export interface ChosenNames {
  names?: string[];
  homes?: string[];
  displayNames?: string[];
}

/** A picker that keeps clear of every name and home that anybody has or has had, among those with this prefix. */
export async function loadNamePicker(
  manager: EntityManager,
  organizationId: number | null,
  kind: PosixKind,
  { names = [], homes = [], displayNames = [] }: ChosenNames = {},
  prefix: string = '',
): Promise<PosixNamePicker> {
  const stored = async (name: string, table: string, condition = 'true'): Promise<string[]> => {
    const [row] = await manager.query<[{ names: string[] | null }]>(
      `SELECT json_agg(${name}) AS names FROM ${table}
       WHERE organization_id = $1 AND ${condition} AND ${name} COLLATE "C" BETWEEN $2 AND $2 || '~'`,
      [organizationId, prefix],
    );
    return row.names ?? [];
  };
  const taken = names.concat(
    homes.flatMap((home) => /^\/home\/+([^/]+)/.exec(home)?.[1] ?? []),
    await stored('fold_case(posix_name)', `${kind}s`),
    await stored(
      'name',
      'retired_posix_names',
      kind === 'user' ? `kind IN ('user', 'home')` : `kind = 'group'`,
    ),
  );
  const shown = kind === 'group' ? await stored('fold_case(display_name)', 'groups') : [];
  return new PosixNamePicker(kind, taken, displayNames.concat(shown));
}

/** A free POSIX name for one new user or group. */
export async function derivePosixName(
  manager: EntityManager,
  organizationId: number,
  kind: PosixKind,
  source: string,
): Promise<string> {
  const prefix = stemOf(kind, source).slice(0, KEPT_LENGTH);
  return (await loadNamePicker(manager, organizationId, kind, {}, prefix)).pick(source);
}

/**
 * The homes of new users whose POSIX names were chosen. Where another UID has or had `/home/<name>`, it is
 * a numbered one instead: choosing a name is not choosing somebody's files.
 */
export async function defaultHomes(
  manager: EntityManager,
  organizationId: number | null,
  users: { posixName: string; uid?: number }[],
): Promise<string[]> {
  const names = users.map(({ posixName }) => posixName);
  const rows = await manager.query<{ name: string }[]>(
    `SELECT chosen.name FROM unnest($2::text[], $3::bigint[]) chosen (name, uid) JOIN retired_posix_names retired
       ON organization_id = $1 AND kind = 'home' AND retired.name = fold_case(chosen.name) AND holder IS DISTINCT FROM uid`,
    [organizationId, names, users.map(({ uid }) => uid)],
  );
  if (rows.length === 0) return names.map(defaultHome);
  const taken = new Set(rows.map(({ name }) => name));
  const picker = await loadNamePicker(manager, organizationId, 'user', { names });
  return names.map((name) => defaultHome(taken.has(name) ? picker.pick(name) : name));
}
