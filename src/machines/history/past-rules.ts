import { type AccessRules, admittedThrough } from '../../cluster/consumers/consumer.js';
import { accessRulesOf } from '../groups/machine-group-access.js';
import type { AccessView, Grant } from './access-history.dto.js';
import type { GroupPeriod, MachineGroupPeriod, MembershipPeriod, UserPeriod } from './periods.js';

/** A machine group's rules at one time, with the groups that existed then. They are read as for a snapshot. */
export class PastRules {
  readonly rules: AccessRules;
  private readonly groups: Map<number, GroupPeriod>;

  constructor(machineGroup: MachineGroupPeriod, groups: GroupPeriod[]) {
    this.rules = accessRulesOf(machineGroup, new Map(groups.map((group) => [group.id, group])));
    this.groups = new Map(groups.map((group) => [group.seq, group]));
  }

  get groupSeqs(): number[] {
    return [...this.groups.keys()];
  }

  /** Takes the user and their memberships of the same time. Returns undefined if they could not log in. */
  accessOf(user: UserPeriod, memberships: MembershipPeriod[]): AccessView | undefined {
    const held = memberships
      .map(({ groupSeq: seq, grant }) => ({ seq, grant }))
      .sort((a, b) => a.seq - b.seq);
    const through = user.active ? admittedThrough(this.rules, held) : undefined;
    if (!through) return undefined;
    const named = ({ seq, grant }: (typeof held)[number]): Grant => {
      const { id, displayName } = this.groups.get(seq)!;
      return { group: displayName, groupId: id, ...grant };
    };
    const sudoThrough = this.rules.sudo.flatMap(({ groupSeq, commands, runAs }) =>
      held.filter(({ seq }) => seq === groupSeq).map((each) => ({ ...named(each), commands, runAs })),
    );
    const { id, userName, displayName, posixUsername, uid } = user;
    const sudo = sudoThrough.length > 0;
    return { id, userName, displayName, posixUsername, uid, sudo, through: through.map(named), sudoThrough };
  }
}
