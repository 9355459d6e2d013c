import { checkGroup } from '../../groups/group-rules.js';
import { foldCase } from '../../platform/text/fold-case.js';
import type { LimitCounter } from '../import-limits.js';
import type { ImportFormat } from '../import-report.js';
import type { ReportBuilder } from '../report-builder.js';
import type { ClearableField, Fault, Finding, FoundGroup, FoundUser } from '../readers/findings.js';
import { validateGroup, validateKeys, validateUser } from './validate-records.js';
import { validationError } from './validation-error.js';
import type { Source, SourceGroup } from './source.js';
import type { SystemIds } from './system-ids.js';

type Claim = [what: string, value: string | number | undefined];

/** Takes what readers find, applies the directory's rules to it, and keeps the first of any duplicates. */
export class SourceBuilder {
  readonly source: Source;
  private readonly firstLines = new Map<string, Map<string | number, number>>();
  private readonly namedGroups = new Map<string, SourceGroup>();

  constructor(
    format: ImportFormat,
    private readonly system: SystemIds,
    private readonly counter: LimitCounter,
    private readonly report: ReportBuilder,
  ) {
    this.source = {
      format,
      users: [],
      groups: [],
      skippedUsers: [],
      deleted: [],
      invalidGroups: [],
      listsGroupsOnUsers: format === 'csv',
      canListGroups: format === 'ldif',
      unreadableLines: 0,
      report,
    };
  }

  add(finding: Finding): void {
    if (finding.kind === 'note') return this.report.note(finding.message);
    if (finding.kind === 'question') return this.report.question(finding.place, finding.message);
    if (finding.kind === 'columns') return this.report.columns(finding.columns, finding.headerLine);
    if (finding.kind === 'locked') return this.lock(finding.lines);
    if (finding.kind === 'carried') return this.fillAbsent(finding.fields);
    this.counter.add('records', 1);
    if (finding.kind === 'other') return;
    if (finding.kind === 'user') return finding.isDeleted ? this.addDeleted(finding) : this.addUser(finding);
    if (finding.kind === 'group') return this.addGroup(finding);
    this.report.problem(finding.place, '', finding.message);
    this.source.unreadableLines++;
  }

  private addUser(found: FoundUser): void {
    const { file, line, userName, posixUsername: posixName, externalId, sourceId, aliases, uid, gid } = found;
    const faults = [...(found.faults ?? [])];
    const skip = found.skip ?? this.system.whySkipUser(found);
    if (skip !== undefined && faults.length === 0) this.report.skip('user', userName, found, skip);
    else if (userName === '' && faults.length > 0) this.source.unreadableLines++;
    else if (this.acceptUser(found, faults)) return;
    if (faults.length > 0) this.report.reject('user', userName, found, faults);
    const email = found.knownByEmail ? userName : undefined;
    this.source.skippedUsers.push({
      file,
      line,
      userName,
      posixName,
      externalId,
      sourceId,
      email,
      aliases,
      uid,
      gid,
    });
  }

  private addDeleted(found: FoundUser): void {
    const { line, userName, posixUsername: posixName, uid, knownByLogin, sourceId } = found;
    this.source.deleted.push({ line, values: { userName, posixName, uid }, knownByLogin, sourceId });
  }

  private acceptUser(found: FoundUser, faults: Fault[]): boolean {
    const { file, line, knownByLogin = false, knownByEmail = false, aliases, sourceId } = found;
    const values = validateUser(found, faults);
    const { keys, refusedKeys } = validateKeys(found, faults);
    for (const name of found.groups ?? []) {
      const reason = this.namedGroups.has(name)
        ? undefined
        : validationError(() => checkGroup({ displayName: name }));
      if (reason !== undefined) faults.push({ line, message: `a group's name ${reason}` });
    }
    if (!values || faults.length > 0) {
      for (const { place, message } of refusedKeys ?? [])
        this.report.problem(place ?? found, found.userName, message);
      return false;
    }
    const claims: Claim[] = [
      ['userName', values.userName],
      ['POSIX username', values.posixName],
      ['UID', values.uid],
      ['source id', sourceId],
    ];
    if (!this.claim(claims, line, faults)) return false;
    this.counter.add('memberships', found.groups?.length ?? 0);
    const groups = found.groups?.map((name) => this.groupNamed(name, found));
    if (groups) this.source.listsGroupsOnUsers = this.source.canListGroups = true;
    this.source.users.push({
      file,
      line,
      values,
      knownByLogin,
      knownByEmail,
      aliases,
      sourceId,
      keys,
      refusedKeys,
      groups,
      terms: found.terms,
    });
    return true;
  }

  /** The group that a user's row names, whatever its letter case. */
  private groupNamed(name: string, { line, groupsWithComma }: FoundUser): SourceGroup {
    let group = this.namedGroups.get(name) ?? this.namedGroups.get(foldCase(name));
    if (!group) {
      this.counter.add('records', 1);
      const values = checkGroup({ displayName: name }) as SourceGroup['values'];
      group = { line, values, knownByName: true, hasBareComma: groupsWithComma?.includes(name) };
      this.namedGroups.set(name, group).set(foldCase(name), group);
      this.source.groups.push(group);
    }
    return group;
  }

  private addGroup(found: FoundGroup): void {
    const { file, line, displayName, gid, members, formerNames, knownByName = false } = found;
    const faults = [...(found.faults ?? [])];
    this.counter.add('memberships', (members?.length ?? 0) + (formerNames?.length ?? 0));
    const skip = faults.length === 0 ? (found.skip ?? this.system.whySkipGroup(found)) : undefined;
    const unchecked = skip !== undefined || (displayName === '' && faults.length > 0);
    const values = unchecked ? { displayName, gid } : validateGroup(found, faults);
    if (values && !unchecked && faults.length === 0) {
      const claims: Claim[] = [
        ['group name', values.displayName],
        ['POSIX group name', values.posixName],
        ['GID', gid],
      ];
      this.claim(claims, line, faults);
    }
    if (values && faults.length === 0) {
      this.source.groups.push({ file, line, values, knownByName, formerNames, members, skip });
    } else {
      this.report.reject('group', displayName, found, faults);
      this.source.invalidGroups.push(displayName);
    }
  }

  /** Reserves these unique values for a line. If an earlier line has one of them, adds a fault and reserves none. */
  private claim(claims: Claim[], line: number, faults: Fault[]): boolean {
    const wanted: [Map<string | number, number>, string | number][] = [];
    for (const [what, value] of claims) {
      if (value === undefined) continue;
      const lines = this.firstLines.get(what) ?? new Map<string | number, number>();
      this.firstLines.set(what, lines);
      const key = typeof value === 'string' ? foldCase(value) : value;
      if (lines.has(key)) {
        faults.push({ line, message: `the ${what} ${value} is already on line ${lines.get(key)}` });
        return false;
      }
      wanted.push([lines, key]);
    }
    for (const [lines, key] of wanted) lines.set(key, line);
    return true;
  }

  private lock(lines: Set<number>): void {
    for (const { line, values } of this.source.users) if (lines.has(line)) values.active = false;
  }

  private fillAbsent(fields: ClearableField[]): void {
    for (const user of this.source.users) {
      for (const field of fields) {
        if (field === 'sshKeys') user.keys ??= [];
        else if (field === 'active') user.values.active ??= true;
        else user.values[field] ??= null;
      }
    }
  }
}
