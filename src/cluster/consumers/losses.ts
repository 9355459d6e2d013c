import type { AccessState } from './access-state.js';
import type { AccessRules, Consumer } from './consumer.js';

/** What a change takes from one consumer. The lists hold userNames, and only `sudo` overlaps with the others. */
export interface Loss {
  consumer: Consumer;
  /** How many it admitted before. */
  people: number;
  notAdmitted: string[];
  lostKeys: string[];
  lostShell: string[];
  renamed: string[];
  sudo: string[];
}

/** A set of the users who were active before the change: 1 at the index of each one in `before.users`. */
type UserSet = Uint8Array;

/** A command (absent: any) that one group may run as an account (absent: any). */
interface SudoRight {
  groupSeq: number;
  command?: string;
  runAs?: string;
}

/** Each user's index in a list, by `seq`. Most seqs are close together, so an array is much quicker than a Map. */
class UserIndexes {
  readonly size: number;
  private readonly lowest: number;
  private readonly indexes: number[] = [];

  constructor(seqs: number[]) {
    this.size = seqs.length;
    this.lowest = seqs.reduce((lowest, seq) => Math.min(lowest, seq), seqs[0] ?? 0);
    seqs.forEach((seq, index) => (this.indexes[seq - this.lowest] = index));
  }

  get(seq: number): number | undefined {
    return this.indexes[seq - this.lowest];
  }
}

/** Answers questions about one state with `UserSet`s, which stay quick with 100,000 users and many consumers. */
class StateSets {
  readonly withKeys: UserSet;
  readonly withoutShell: UserSet;
  private readonly active: UserSet;
  private readonly members: Map<number, number[]>;
  private readonly admittedBy = new Map<AccessRules, UserSet>();

  constructor(
    state: AccessState,
    private readonly indexOf: UserIndexes,
  ) {
    const indexes = (seqs: number[]): number[] =>
      seqs.map((seq) => indexOf.get(seq)).filter((index) => index !== undefined);
    this.active = this.union([indexes(state.users)]);
    this.withKeys = this.union([indexes(state.withKeys)]);
    this.withoutShell = this.union([indexes(state.withoutShell)]);
    this.members = new Map([...state.membersOf].map(([group, seqs]) => [group, indexes(seqs)]));
  }

  admitted(rules: AccessRules): UserSet {
    let admitted = this.admittedBy.get(rules);
    admitted ??= rules.requiredGroups
      .map((groups) => this.inAnyOf(groups))
      .reduce((all, members) => all.map((isIn, index) => isIn & members[index]!), this.active);
    this.admittedBy.set(rules, admitted);
    return admitted;
  }

  membersOf(group: number): number[] {
    return this.members.get(group)!;
  }

  inAnyOf(groups: number[]): UserSet {
    return this.union(groups.map((group) => this.membersOf(group)));
  }

  private union(lists: number[][]): UserSet {
    const set = new Uint8Array(this.indexOf.size);
    for (const list of lists) for (const index of list) set[index] = 1;
    return set;
  }
}

/** Leaves out the consumers that lose nothing, and those that the change has deleted: they keep what they have. */
export function lossesBetween(before: AccessState, after: AccessState): Loss[] {
  const indexOf = new UserIndexes(before.users);
  const [was, is] = [new StateSets(before, indexOf), new StateSets(after, indexOf)];
  const renamed: UserSet = new Uint8Array(indexOf.size);
  after.users.forEach((seq, at) => {
    const index = indexOf.get(seq);
    if (index !== undefined && before.posixNames[index] !== after.posixNames[at]) renamed[index] = 1;
  });

  return before.consumers.flatMap((consumer) => {
    const rulesAfter = after.consumers.find(({ key }) => key === consumer.key)?.rules;
    if (!rulesAfter) return [];
    const [wasAdmitted, isAdmitted] = [was.admitted(consumer.rules), is.admitted(rulesAfter)];
    const lists = { notAdmitted: [], lostKeys: [], lostShell: [], renamed: [], sudo: [] } as Omit<
      Loss,
      'consumer' | 'people'
    >;
    let people = 0;
    for (const [index, name] of before.userNames.entries()) {
      if (!wasAdmitted[index]) continue;
      people++;
      if (!isAdmitted[index]) lists.notAdmitted.push(name);
      else if (was.withKeys[index] && !is.withKeys[index]) lists.lostKeys.push(name);
      else if (!was.withoutShell[index] && is.withoutShell[index]) lists.lostShell.push(name);
      else if (renamed[index]) lists.renamed.push(name);
    }

    const losingSudo = new Set<number>();
    const rightsAfter = sudoRightsOf(rulesAfter);
    for (const right of sudoRightsOf(consumer.rules)) {
      const keeps = is.inAnyOf(
        rightsAfter.filter((other) => covers(other, right)).map(({ groupSeq }) => groupSeq),
      );
      for (const index of was.membersOf(right.groupSeq))
        if (wasAdmitted[index] && !(isAdmitted[index] && keeps[index])) losingSudo.add(index);
    }
    lists.sudo = [...losingSudo].map((index) => before.userNames[index]!);

    if (Object.values(lists).every((names) => names.length === 0)) return [];
    for (const names of Object.values(lists)) names.sort();
    return { consumer, people, ...lists };
  });
}

function sudoRightsOf({ sudo }: AccessRules): SudoRight[] {
  return sudo.flatMap(({ groupSeq, commands = [undefined], runAs }) =>
    commands.map((command) => ({ groupSeq, command, runAs })),
  );
}

function covers(wider: SudoRight, { command, runAs }: SudoRight): boolean {
  return (
    (wider.command ?? command) === command &&
    (wider.runAs === undefined || wider.runAs === runAs || isFullRoot(wider))
  );
}

function isFullRoot({ command, runAs }: SudoRight): boolean {
  return command === undefined && runAs === 'root';
}
