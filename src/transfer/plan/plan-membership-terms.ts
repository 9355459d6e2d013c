import { differences } from '../../audit/audit.service.js';
import { type CheckedTerms, checkMembershipEnd, type StoredTerms } from '../../groups/membership-rules.js';
import { foldCase } from '../../platform/text/fold-case.js';
import { checkText } from '../../platform/text/text-rules.js';
import { ExampleList } from '../example-list.js';
import { describeChanges } from './describe-changes.js';
import type { Member, PlannedGroup, PlannedTerms, PlannedUser, Planning } from './plan.js';

const NO_TERMS: StoredTerms = { expires: null, reason: null };

/** Works out the end and the reason of each membership that a file lists. What the file does not say is kept. */
export class MembershipTermsPlanner {
  private readonly now = new Date();
  private readonly forWholeFile: CheckedTerms;
  /** False for most files, which then cost no further work. */
  private readonly isUsed: boolean;
  private hasMemberships = false;
  private readonly ended = new ExampleList();
  private readonly notShortened = new ExampleList();
  private readonly notRenewed = new ExampleList();

  constructor(private readonly planning: Planning) {
    const { membershipExpires: expires, membershipReason: reason } = planning.options;
    this.forWholeFile = {
      ...(expires && { expires: checkMembershipEnd('membershipExpires', expires) }),
      ...(reason && { reason: checkText('membershipReason', reason) }),
    };
    this.isUsed = Boolean(expires || reason) || planning.source.users.some(({ terms }) => terms);
  }

  /** Leaves out the members whose end in the file has passed, as if the file did not list them. */
  withoutEnded(group: PlannedGroup, members: Member[]): Member[] {
    if (!this.isUsed) return members;
    this.hasMemberships ||= members.length > 0;
    return members.filter((member) => {
      const { expires } = this.termsInFile(group, member);
      if (!expires || expires > this.now) return true;
      this.ended.add(`${member.name} in ${group.values.displayName}`);
      return false;
    });
  }

  /** Fills in the group's `terms`, once it is known who joins it. */
  async plan(group: PlannedGroup, members: Member[]): Promise<void> {
    if (!this.isUsed || members.length === 0) return;
    const { stored, report } = this.planning;
    const joining = new Set(group.joining);
    const current = joining.size < members.length ? await stored.membershipTerms(group.seq!) : undefined;
    const planned: PlannedTerms[] = [];
    const membersByChange = new Map<string, Member[]>();
    for (const member of members) {
      const before = joining.has(member) ? undefined : current!.get(member.seq!);
      const given = this.termsInFile(group, member);
      const after = before ? this.updated(group, member, before, given) : { ...NO_TERMS, ...given };
      const changed = differences(before ?? NO_TERMS, after);
      if (Object.keys(changed).length === 0) continue;
      planned.push({ member, before, after });
      const words = before ? describeChanges(before, after).join(' and ') : describeTerms(after);
      if (!membersByChange.get(words)?.push(member)) membersByChange.set(words, [member]);
      if (before && changed.expires)
        report.caution('membershipEnds', member.name, `${group.values.displayName}: ${words}`);
    }
    if (planned.length === 0) return;
    group.terms = planned;
    const changes = [...membersByChange].map(([words, some]) => ({
      name: `${words} (${report.names(some)})`,
    }));
    group.changes.push(`memberships: ${report.names(changes)}`);
  }

  writeNotes(): void {
    if (!this.isUsed) return;
    const { report, source } = this.planning;
    if (!this.hasMemberships)
      report.note(
        'The ends and reasons of memberships were not used, because the file puts nobody in a group.',
      );
    report.noteExamples(
      this.ended,
      'Memberships that were left out, because their end in the file has passed',
    );
    report.noteExamples(
      this.notShortened,
      'These memberships have an earlier end in the file, which is not applied because this import only adds',
    );
    if (this.notRenewed.count > 0) {
      report.note(
        `These memberships have a later end in the file, but are not renewed: ${this.notRenewed.list()}. To give them that end, use --renew.`,
      );
    }
    const unmatched = new ExampleList();
    for (const { terms, groups, line } of source.users) {
      if (!terms?.byGroup || !groups) continue;
      const listed = new Set(groups.map(({ values }) => foldCase(values.displayName)));
      if ([...terms.byGroup.keys()].some((name) => !listed.has(name))) unmatched.add(`line ${line}`);
    }
    report.noteExamples(
      unmatched,
      "Membership details were not used for groups that are not among the user's",
    );
  }

  /** A record's own columns come before its details for one group, and those before the import's options. */
  private termsInFile(group: PlannedGroup, member: Member): CheckedTerms {
    const { all, byGroup } = (member as Partial<PlannedUser>).source?.terms ?? {};
    const details = byGroup?.get(foldCase((group.source ?? group).values.displayName));
    return { ...this.forWholeFile, ...details, ...all };
  }

  private updated(
    group: PlannedGroup,
    member: Member,
    before: StoredTerms,
    given: CheckedTerms,
  ): StoredTerms {
    const { addOnly, renew } = this.planning.options;
    const after = { ...before, ...given };
    if (!addOnly) return after;
    const [storedEnd, givenEnd] = [
      before.expires?.getTime() ?? Infinity,
      after.expires?.getTime() ?? Infinity,
    ];
    const name = `${member.name} in ${group.values.displayName}`;
    if (givenEnd < storedEnd) this.notShortened.add(name);
    if (givenEnd > storedEnd && !renew) this.notRenewed.add(name);
    return {
      expires: givenEnd > storedEnd && renew ? after.expires : before.expires,
      reason: before.reason ?? after.reason,
    };
  }
}

export function describeTerms({ expires, reason }: StoredTerms): string {
  return [expires && `ends ${expires.toISOString()}`, reason && `reason ${JSON.stringify(reason)}`]
    .filter(Boolean)
    .join(' and ');
}
