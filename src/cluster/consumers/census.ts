import type { Change } from '../../organizations/organization-changes.js';
import { type Consumer, type Gate, readGates } from './consumer.js';

const NAMES_LISTED = 500;

export interface Loss {
  consumer: Consumer;
  people: number;
  removed: number;
  names: string[];
}

/** Notes whom each consumer admits, and returns what tells whom they have lost since. */
export async function takeCensus(change: Change, consumers: Consumer[]): Promise<() => Promise<Loss[]>> {
  if (consumers.length === 0) return () => Promise.resolve([]);
  // With the names, since the change may delete them.
  const before = await Census.read(change, consumers, `string_agg(user_name, E'\\n')`);
  return async () => {
    const after = await Census.read(change, consumers, `''`);
    const losses = new Map<Gate[], Omit<Loss, 'consumer'>>();
    return consumers.flatMap((consumer, index) => {
      const gates = before.gates[index]!;
      if (!losses.has(gates)) losses.set(gates, before.compare(gates, after.admitted(after.gates[index]!)));
      const loss = losses.get(gates)!;
      return loss.removed > 0 ? { consumer, ...loss } : [];
    });
  };
}

/** 100,000 numbers come many times faster as one text than as rows or an array. */
function listSql(column: string): string {
  return `concat('[', string_agg(${column}::text, ','), ']')::json`;
}

/**
 * The active users and the members of the groups that consumers ask for, each read once. Joining them here takes a
 * fraction of what a statement for each consumer does.
 */
class Census {
  private readonly places = new Map<number, number>();
  private nameList: string[] | undefined;

  private constructor(
    readonly gates: Gate[][],
    private readonly active: number[],
    private readonly names: string,
    private readonly members: Map<number, number[]>,
  ) {
    active.forEach((seq, place) => this.places.set(seq, place));
  }

  static async read({ tenant, manager }: Change, consumers: Consumer[], namesSql: string): Promise<Census> {
    const gates = await readGates(tenant, consumers, manager);
    const [users] = await manager.query<{ seqs: number[]; names: string }[]>(
      `SELECT ${listSql('seq')} AS seqs, ${namesSql} AS names FROM users WHERE organization_id = $1 AND active`,
      [tenant.id],
    );
    const groups = await manager.query<{ seq: number; members: number[] }[]>(
      `SELECT seq, (SELECT ${listSql('user_seq')} FROM memberships WHERE group_seq = seq) AS members
       FROM unnest($1::bigint[]) seq`,
      [[...new Set(gates.flat(2))]],
    );
    return new Census(
      gates,
      users!.seqs,
      users!.names,
      new Map(groups.map(({ seq, members }) => [seq, members])),
    );
  }

  /** Whether a user, by `seq`, is active and passes all of these gates. */
  admitted(gates: Gate[]): (seq: number) => boolean {
    const passed = this.gatesPassed(gates);
    return (seq) => passed[this.places.get(seq) ?? -1] === gates.length;
  }

  compare(gates: Gate[], isStillAdmitted: (seq: number) => boolean): Omit<Loss, 'consumer'> {
    const loss = { people: 0, removed: 0, names: [] as string[] };
    this.gatesPassed(gates).forEach((passed, place) => {
      if (passed < gates.length) return;
      loss.people++;
      if (isStillAdmitted(this.active[place]!) || ++loss.removed > NAMES_LISTED) return;
      loss.names.push((this.nameList ??= this.names.split('\n'))[place]!);
    });
    loss.names.sort();
    return loss;
  }

  /** For each active user, how many of the gates they get through, in order. */
  private gatesPassed(gates: Gate[]): Uint8Array {
    const passed = new Uint8Array(this.active.length);
    gates.forEach((gate, earlier) => {
      for (const group of gate) {
        for (const seq of this.members.get(group)!) {
          const place = this.places.get(seq);
          if (place !== undefined && passed[place] === earlier) passed[place]++;
        }
      }
    });
    return passed;
  }
}
