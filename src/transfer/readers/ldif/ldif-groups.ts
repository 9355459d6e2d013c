import { setImmediate } from 'node:timers/promises';
import type { LimitCounter } from '../../import-limits.js';
import { findExtra, findExtras } from '../../ldif-extras.js';
import { isSafeToShow } from '../../report-builder.js';
import { ExampleList } from '../../example-list.js';
import type { Finding, FoundGroup, MemberReference } from '../findings.js';
import type { LdifAttributes } from './ldif-attributes.js';
import { canonicalDn, groupNameIn, isFreeIpaInternal, namingValue } from './ldif-dn.js';
import type { LdifEntry } from './ldif-entries.js';
import { isBuiltIn, namingAttribute, readId } from './ldif-user.js';

export const MEMBER_ATTRIBUTES = ['memberuid', 'member', 'uniquemember'];

interface ListedGroup {
  found: FoundGroup;
  memberNames: string[];
  memberDns: string[];
  sid: string | undefined;
}

/** Collects a file's groups and yields them at its end, since a member's entry may come after the group's. */
export class LdifGroups {
  private readonly groups: ListedGroup[] = [];
  private readonly byDn = new Map<string, ListedGroup>();
  private readonly userLines = new Map<string, number>();
  /** Active Directory leaves users out of the member list of their primary group. */
  private readonly primaryMembers = new Map<string | undefined, number[]>();
  private readonly namedByUsers = new Set<string>();
  private readonly unlisted = new ExampleList();
  private readonly nesting = new ExampleList();

  constructor(
    private readonly attributes: LdifAttributes,
    /** Limits the groups and memberships that are collected here, before the caller gets to count them. */
    private readonly counter: LimitCounter,
  ) {}

  addUser(entry: LdifEntry, dn: string): void {
    this.userLines.set(dn, entry.line);
    for (const group of entry.all('memberof')) this.namedByUsers.add(group);
    const rid = entry.first('primarygroupid');
    const sid = rid && entry.first('objectsid')?.replace(/(?<=-)\d+$/, () => rid);
    if (sid && !this.primaryMembers.get(sid)?.push(entry.line)) this.primaryMembers.set(sid, [entry.line]);
  }

  addGroup(entry: LdifEntry, dn: string, classes: string[]): void {
    this.counter.add('records', 1);
    const name = namingAttribute(entry, dn, 'cn') ?? namingValue(dn, 'cn') ?? '';
    const displayName = findExtra('displayName', entry.all('description'));
    const gid = readId(entry, this.attributes.holding(entry, 'gid') || 'gidnumber', 'gidNumber');
    const hasMembers = MEMBER_ATTRIBUTES.some((attribute) => entry.has(attribute));
    const isUnlisted = !hasMembers && (entry.has('memberurl') || classes.includes('groupofurls'));
    if (isUnlisted) this.unlisted.add(isSafeToShow(name) ? name : `line ${entry.line}`);
    const group: ListedGroup = {
      found: {
        kind: 'group',
        line: entry.line,
        displayName: displayName ?? name,
        knownByName: displayName === undefined,
        systemName: entry.first('samaccountname') ?? name,
        posixName: displayName === undefined ? undefined : name,
        formerNames: findExtras('formerName', entry.all('description')),
        gid,
        members: hasMembers || (classes.length > 0 && !isUnlisted) ? [] : undefined,
        skip: gid === undefined && isBuiltIn(entry) ? 'built-in group' : undefined,
        faults: entry.faults,
      },
      memberNames: entry.all('memberuid'),
      memberDns: entry.all('member').concat(entry.all('uniquemember')),
      sid: entry.first('objectsid'),
    };
    if (isUnlisted && gid === undefined) group.found.skip = 'a dynamic group whose members are not listed';
    this.groups.push(group);
    this.byDn.set(dn, group);
  }

  async *findings(): AsyncGenerator<Finding> {
    for (const group of this.groups) {
      yield { ...group.found, members: group.found.members && this.flatten(group) };
      await setImmediate();
    }
    const absent = new ExampleList();
    for (const written of this.namedByUsers) {
      const [dn, name = ''] = [canonicalDn(written), groupNameIn(written)];
      if (!this.byDn.has(dn) && !isFreeIpaInternal(dn) && isSafeToShow(name)) absent.add(name);
    }
    const notes = [
      this.nesting.count > 0 &&
        `Rollcall has no nested groups, so the members of an inner group become direct members of the outer one. Groups that contain other groups (${this.nesting.count}): ${this.nesting.list()}.`,
      this.unlisted.count > 0 &&
        `Dynamic groups do not list their members in this file, so those were not read: ${this.unlisted.list()}. Export them with ldapsearch, from a server that lists their members.`,
      absent.count > 0 &&
        `memberOf was not used, and names groups that are not in the file: ${absent.list()}. Export them too, or use --column "memberOf=groups".`,
    ];
    for (const message of notes) if (message) yield { kind: 'note', message };
  }

  /** The members of a group and of every group inside it. */
  private flatten(group: ListedGroup): MemberReference[] {
    const members = new Set<MemberReference>();
    // A set that grows while it is walked visits each group once, so a cycle ends by itself.
    const reached = new Set([group]);
    for (const { memberNames, memberDns, sid } of reached) {
      const primary = this.primaryMembers.get(sid) ?? [];
      this.counter.add('memberships', memberNames.length + memberDns.length + primary.length);
      for (const name of memberNames) members.add(name);
      for (const written of memberDns) {
        const dn = canonicalDn(written);
        const inner = this.byDn.get(dn);
        if (inner) reached.add(inner);
        // In a file of groups alone, a member's name can only mean a user who is already stored.
        else if (this.userLines.size === 0) members.add(namingValue(dn, 'uid') ?? written);
        else members.add(this.userLines.get(dn) ?? written);
      }
      for (const line of primary) members.add(line);
    }
    // groupOfNames must have a member, so an empty one holds an empty name.
    members.delete('');
    const { displayName, line } = group.found;
    if (reached.size > 1) this.nesting.add(isSafeToShow(displayName) ? displayName : `line ${line}`);
    return [...members];
  }
}
