import type { Finding } from '../findings.js';
import { canonicalDn } from './ldif-dn.js';
import type { LdifEntry } from './ldif-entries.js';

const DISABLED_ROLE = /^cn=ns(managed)?disabledrole,/;

/** 389 DS locks users by role: nsManagedDisabledRole, and every role that has been put inside nsDisabledRole. */
export class LdifRoles {
  private readonly holders = new Map<string, number[]>();
  private readonly inside = new Map<string, string[]>();
  private readonly filtered = new Map<string, number>();

  addUser(entry: LdifEntry): void {
    for (const role of entry.all('nsroledn').concat(entry.all('nsrole')).map(canonicalDn)) {
      if (!this.holders.get(role)?.push(entry.line)) this.holders.set(role, [entry.line]);
    }
  }

  addOther(entry: LdifEntry, dn: string): void {
    if (entry.has('nsroledn')) this.inside.set(dn, entry.all('nsroledn').map(canonicalDn));
    if (entry.has('nsrolefilter')) this.filtered.set(dn, entry.line);
  }

  *findings(ignoreFilters: boolean): Generator<Finding> {
    const locked = new Set(
      [...this.holders.keys(), ...this.inside.keys()].filter((dn) => DISABLED_ROLE.test(dn)),
    );
    for (const role of locked) {
      for (const inner of this.inside.get(role) ?? []) locked.add(inner);
      const line = this.filtered.get(role);
      if (line === undefined || ignoreFilters || this.holders.has(role)) continue;
      yield {
        kind: 'question',
        place: { line },
        message: `This role is locked, and its nsRoleFilter cannot be evaluated here. Export with ldapsearch '*' nsRole nsAccountLock, or use --column "nsRoleFilter=ignore"`,
      };
    }
    const lines = new Set([...locked].flatMap((role) => this.holders.get(role) ?? []));
    if (lines.size > 0) yield { kind: 'locked', lines };
  }
}
