import type { Change } from '../organizations/organization-changes.js';
import { isSystemAccount, MAX_POSIX_NAME_LENGTH } from './posix-rules.js';

export type PosixKind = 'user' | 'group';

/** Latin letters that Unicode does not take apart into a plain letter and an accent. */
const SPELLINGS: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ð: 'd',
  þ: 'th',
  ı: 'i',
};

function stemOf(kind: PosixKind, source: string): string {
  const local = kind === 'user' ? source.replace(/(?<=.)@[^@]*$/, '') : source;
  const stem = local
    .normalize('NFKD')
    .toLowerCase()
    .replace(/\p{M}/gu, '')
    .replace(/[ßæœøłđðþı]/g, (letter) => SPELLINGS[letter]!)
    .replace(/[^a-z0-9._-]+/g, '_');
  if (!/[a-z0-9]/.test(stem)) return kind;
  return (/^[a-z_]/.test(stem) ? stem : `_${stem}`).slice(0, MAX_POSIX_NAME_LENGTH);
}

/** Derives POSIX names that differ from the names in use, and from each other. */
export class PosixNamePicker {
  private readonly taken = new Set<string>();
  /** Where each stem's numbering stands, so that many clashes on one stem stay cheap. */
  private readonly lastNumber = new Map<string, number>();

  constructor(
    private readonly kind: PosixKind,
    namesInUse: Iterable<string>,
  ) {
    for (const name of namesInUse) this.taken.add(name.toLowerCase());
  }

  pick(source: string): string {
    const stem = stemOf(this.kind, source);
    let name = stem;
    let number = this.lastNumber.get(stem) ?? 1;
    while (this.taken.has(name) || (this.kind === 'user' && isSystemAccount(name))) {
      const suffix = String(++number);
      name = stem.slice(0, MAX_POSIX_NAME_LENGTH - suffix.length) + suffix;
      this.lastNumber.set(stem, number);
    }
    this.taken.add(name);
    return name;
  }
}

/** A free POSIX name for one new user or group. */
export async function derivePosixName(change: Change, kind: PosixKind, source: string): Promise<string> {
  // Short enough to also find the long names that were cut to make room for their number.
  const prefix = stemOf(kind, source).slice(0, MAX_POSIX_NAME_LENGTH - 8);
  const rivals = await change.manager.query<{ name: string }[]>(
    `SELECT posix_name AS name FROM ${kind}s
     WHERE organization_id = $1 AND fold_case(posix_name) COLLATE "C" BETWEEN $2 AND $2 || '~'`,
    [change.tenant.id, prefix],
  );
  const names = rivals.map(({ name }) => name);
  return new PosixNamePicker(kind, names).pick(source);
}
