import type { Change } from '../../organizations/organization-changes.js';
import { type Consumer, readAdmitted } from './consumer.js';

const NAMES_LISTED = 500;

export interface Loss {
  consumer: Consumer;
  people: number;
  removed: number;
  names: string[];
}

// 100,000 values come many times faster as one text than as rows or an array.
const SEQS = `'[' || coalesce(string_agg(u.seq::text, ','), '') || ']' AS seqs`;

/** Notes whom each consumer admits, and returns what tells whom they have lost since. */
export async function takeCensus(change: Change, consumers: Consumer[]): Promise<() => Promise<Loss[]>> {
  if (consumers.length === 0) return () => Promise.resolve([]);
  const before = await admittedBy(change, consumers);
  const namesOf = await readNames(change);
  return async () => {
    const after = await admittedBy(change, consumers);
    return consumers.flatMap((consumer, index) => {
      if (before[index] === after[index]) return [];
      const people = JSON.parse(before[index]!) as number[];
      const staying = new Set(JSON.parse(after[index]!) as number[]);
      const lost = people.filter((seq) => !staying.has(seq));
      if (lost.length === 0) return [];
      return [{ consumer, people: people.length, removed: lost.length, names: namesOf(lost) }];
    });
  };
}

/** For each consumer, its users' `seq`s as JSON. Those that ask for the same people share one statement. */
async function admittedBy({ tenant, manager }: Change, consumers: Consumer[]): Promise<string[]> {
  const keys = consumers.map(({ token, groups }) => JSON.stringify([token.groupIds, groups]));
  const admitted = new Map<string, string>();
  for (const [key, consumer] of new Map(keys.map((key, index) => [key, consumers[index]!]))) {
    const [row] = await readAdmitted<{ seqs: string }>(tenant, consumer, manager, () => ({ columns: SEQS }));
    admitted.set(key, row!.seqs);
  }
  return keys.map((key) => admitted.get(key)!);
}

/** Read beforehand, since the change may delete them. */
async function readNames({ tenant, manager }: Change): Promise<(seqs: number[]) => string[]> {
  const [row] = await manager.query<{ seqs: string; names: string }[]>(
    `SELECT ${SEQS}, string_agg(user_name, E'\\n') AS names FROM users u WHERE organization_id = $1 AND active`,
    [tenant.id],
  );
  let all: { seqs: number[]; names: string[] } | undefined;
  return (seqs) => {
    all ??= { seqs: JSON.parse(row!.seqs) as number[], names: row!.names.split('\n') };
    const wanted = new Set(seqs.slice(0, NAMES_LISTED));
    return all.names.filter((_, index) => wanted.has(all!.seqs[index]!)).sort();
  };
}
