import type { Change } from '../../organizations/organization-changes.js';
import { type Consumer, type Gate, readGates } from './consumer.js';

const NAMES_LISTED = 500;

export interface Loss {
  consumer: Consumer;
  people: number;
  removed: number;
  names: string[];
}

/** Some of the users who were active before the change, each by their place in that list. */
type Places = number[];

/**
 * Notes whom each consumer admits, and returns what tells whom they have lost since. Each group is read once and
 * joined here, which takes a fraction of what a statement for each consumer does.
 */
export async function takeCensus(change: Change, consumers: Consumer[]): Promise<() => Promise<Loss[]>> {
  if (consumers.length === 0) return () => Promise.resolve([]);
  // With the names, since the change may delete them.
  const { seqs, names } = await readActive(change, `string_agg(user_name, E'\\n')`);
  const roll = new Roll(seqs);
  const before = await readAdmitted(change, consumers, roll, [...seqs.keys()]);
  return async () => {
    const active = roll.placesOf((await readActive(change, 'NULL')).seqs);
    const after = await readAdmitted(change, consumers, roll, active);
    let nameList: string[] | undefined;
    return consumers.flatMap((consumer, index) => {
      const stays = roll.marks([after[index]!]);
      const lost = before[index]!.filter((place) => !stays[place]);
      if (lost.length === 0) return [];
      const listed = lost.slice(0, NAMES_LISTED).map((place) => (nameList ??= names.split('\n'))[place]!);
      return { consumer, people: before[index]!.length, removed: lost.length, names: listed.sort() };
    });
  };
}

class Roll {
  private readonly places = new Map<number, number>();

  constructor(seqs: number[]) {
    seqs.forEach((seq, place) => this.places.set(seq, place));
  }

  placesOf(seqs: number[]): Places {
    return seqs.map((seq) => this.places.get(seq)).filter((place) => place !== undefined);
  }

  /** 1 at each place that is in any of the lists. */
  marks(lists: Places[]): Uint8Array {
    const marks = new Uint8Array(this.places.size);
    for (const list of lists) for (const place of list) marks[place] = 1;
    return marks;
  }
}

/** 100,000 numbers come many times faster as one text than as rows or an array. */
function listSql(column: string): string {
  return `concat('[', string_agg(${column}::text, ','), ']')::json`;
}

async function readActive(
  { tenant, manager }: Change,
  namesSql: string,
): Promise<{ seqs: number[]; names: string }> {
  const [row] = await manager.query<{ seqs: number[]; names: string }[]>(
    `SELECT ${listSql('seq')} AS seqs, ${namesSql} AS names FROM users WHERE organization_id = $1 AND active`,
    [tenant.id],
  );
  return row!;
}

/** For each consumer, those of `active` whom it admits. */
async function readAdmitted(
  { tenant, manager }: Change,
  consumers: Consumer[],
  roll: Roll,
  active: Places,
): Promise<Places[]> {
  const gatesOfEach = await readGates(tenant, consumers, manager);
  const groups = await manager.query<{ seq: number; members: number[] }[]>(
    `SELECT seq, (SELECT ${listSql('user_seq')} FROM memberships WHERE group_seq = seq) AS members
     FROM unnest($1::bigint[]) seq`,
    [[...new Set(gatesOfEach.flat(2))]],
  );
  const membersOf = new Map(groups.map(({ seq, members }) => [seq, roll.placesOf(members)]));

  function through(people: Places, gate: Gate): Places {
    const passes = roll.marks(gate.map((group) => membersOf.get(group)!));
    return people.filter((place) => passes[place]);
  }
  const admitted = new Map([...new Set(gatesOfEach)].map((gates) => [gates, gates.reduce(through, active)]));
  return gatesOfEach.map((gates) => admitted.get(gates)!);
}
