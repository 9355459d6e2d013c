import anyAscii from 'any-ascii';
import type { EntityManager } from 'typeorm';
import { foldCase } from '../platform/text/fold-case.js';
import { defaultHome, MAX_POSIX_NAME_LENGTH } from './posix-rules.js';
import { isNeverDerived } from './special-names.js';

export type PosixKind = 'user' | 'group';

/** A long name is shortened to make room for a number. At least this many characters remain. */
const MIN_KEPT_LENGTH = MAX_POSIX_NAME_LENGTH - 8;

/** Turns a username or a display name into a valid POSIX name, which may still be taken. */
function baseNameOf(kind: PosixKind, source: string): string {
  const local = kind === 'user' ? source.replace(/(?<=.)@[^@]*$/, '') : source;
  const base = anyAscii(local)
    .toLowerCase()
    .replace(/[^a-z0-9._-]+/g, '_');
  if (!/[a-z0-9]/.test(base)) return kind;
  const needsPrefix = /^([.-]|\d+$)/.test(base.slice(0, MIN_KEPT_LENGTH));
  return (needsPrefix ? `_${base}` : base).slice(0, MAX_POSIX_NAME_LENGTH);
}

/** Derives POSIX names that differ from the taken ones, and from each other. */
export class PosixNamePicker {
  private readonly taken = new Set<string>();
  private readonly displayNames = new Set<string>();
  /** The last number tried for each base name, so that the next clash need not count up from 2 again. */
  private readonly lastNumber = new Map<string, number>();

  /**
   * `displayNames` are those of the existing groups. A cluster's name for a group is matched against POSIX names first,
   * so a new group whose POSIX name equalled one of them would replace that group on the cluster.
   */
  constructor(
    private readonly kind: PosixKind,
    takenNames: Iterable<string>,
    displayNames: Iterable<string> = [],
  ) {
    for (const name of takenNames) this.taken.add(name.toLowerCase());
    for (const name of displayNames) this.displayNames.add(foldCase(name));
  }

  pick(source: string): string {
    const base = baseNameOf(this.kind, source);
    const isOtherDisplayName = (name: string): boolean =>
      this.displayNames.has(name) && name !== foldCase(source);
    let name = base;
    let number = this.lastNumber.get(base) ?? 1;
    while (this.taken.has(name) || isNeverDerived(name) || isOtherDisplayName(name)) {
      const suffix = String(++number);
      name = base.slice(0, MAX_POSIX_NAME_LENGTH - suffix.length) + suffix;
      this.lastNumber.set(base, number);
    }
    this.taken.add(name);
    return name;
  }
}

/** Names that were given explicitly in the current change, and are not in the database yet. */
export interface ChosenNames {
  names?: string[];
  homes?: string[];
  displayNames?: string[];
}

/** Returns a picker that avoids every name and home in use, now or earlier. It loads only those that start with `prefix`. */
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
  const storedDisplayNames = kind === 'group' ? await stored('fold_case(display_name)', 'groups') : [];
  return new PosixNamePicker(kind, taken, displayNames.concat(storedDisplayNames));
}

/** Returns a free POSIX name for one new user or group. */
export async function derivePosixName(
  manager: EntityManager,
  organizationId: number,
  kind: PosixKind,
  source: string,
): Promise<string> {
  const prefix = baseNameOf(kind, source).slice(0, MIN_KEPT_LENGTH);
  return (await loadNamePicker(manager, organizationId, kind, {}, prefix)).pick(source);
}

/**
 * Returns the default home directory of each new user, `/home/<POSIX name>`. If another UID has or had that directory,
 * a number is added, so that reusing a name does not give the new user somebody else's files.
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
