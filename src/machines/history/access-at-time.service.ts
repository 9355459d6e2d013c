import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Tenant } from '../../platform/access/caller.js';
import { Database } from '../../platform/database/database.js';
import { whereWords } from '../../platform/database/listing.js';
import { InvalidInput, NotFound } from '../../platform/errors/domain-errors.js';
import { checkTime } from '../../platform/text/time-rules.js';
import { isUuid } from '../../platform/text/uuid.js';
import { groupIdsIn } from '../groups/machine-group-access.js';
import type { AccessQuery, AccessView, NamedMachineGroup } from './access-history.dto.js';
import { PastRules } from './past-rules.js';
import {
  type Clock,
  clockValue,
  holdsAt,
  holdsAtSql,
  type MachineGroupPeriod,
  type MembershipPeriod,
  Periods,
} from './periods.js';

/**
 * PostgreSQL cannot estimate how many periods hold at one time. If it guessed low, it would choose a nested loop that
 * takes minutes, or a parallel plan that takes twice the work.
 */
const HASH_JOINS_ONLY = `SET LOCAL enable_nestloop = off; SET LOCAL enable_mergejoin = off;
  SET LOCAL max_parallel_workers_per_gather = 0; SET LOCAL work_mem = '32MB'`;

/** Who could log in to a machine group at one time. */
export interface PastAccess {
  at: Date;
  machineGroup: NamedMachineGroup;
  total: number;
  /** Reads a part of the list, which is in the order of the usernames. */
  read(offset: number, limit: number): Promise<AccessView[]>;
}

@Injectable()
export class AccessAtTimeService {
  constructor(private readonly database: Database) {}

  /** Later changes only add to the records, so the parts of the list agree although each is read by itself. */
  async find(tenant: Tenant, query: AccessQuery): Promise<PastAccess> {
    const at = query.at === undefined ? undefined : checkTime('at', query.at);
    const { now, clock, machineGroup, past, seqs } = await this.database.transaction(
      async (manager) => {
        const [{ now }] = await manager.query<[{ now: Date }]>('SELECT clock_timestamp() AS now');
        if (at && at > now)
          throw new InvalidInput('at', `must not be in the future. It is now ${now.toISOString()}`);
        const periods = new Periods(tenant, manager);
        const { clock, machineGroup } = await findMachineGroup(periods, query, at);
        const past = new PastRules(machineGroup, await periods.groups(groupIdsIn(machineGroup), clock));
        return {
          now,
          clock,
          machineGroup,
          past,
          seqs: await admittedSeqs(tenant, manager, past, clock, query),
        };
      },
      { snapshot: true },
    );
    return {
      at: at ?? now,
      machineGroup: { id: machineGroup.id, name: machineGroup.name },
      total: seqs.length,
      read: (offset, limit) =>
        this.database.transaction(
          (manager) =>
            readAccess(new Periods(tenant, manager), past, clock, seqs.slice(offset, offset + limit)),
          { snapshot: true },
        ),
    };
  }
}

/** The machine group as it was, and the last change by then. Throws where the records have no answer. */
async function findMachineGroup(
  periods: Periods,
  query: AccessQuery,
  at: Date | undefined,
): Promise<{ clock: Clock; machineGroup: MachineGroupPeriod }> {
  if (!query.machineGroup === !query.machine)
    throw new InvalidInput('machineGroup', 'or machine is required, but not both');
  const clock = (await periods.lastChange(at))?.clock;
  const start = clock === undefined ? (await periods.changes([-Infinity])).get(-Infinity) : undefined;
  if (start)
    throw new InvalidInput('at', `is before the records began, at ${start.committedAt.toISOString()}`);

  const id = query.machineGroup || (await findByHostname(periods, query.machine!, at));
  const all = isUuid(id) ? await periods.machineGroups(id) : [];
  const [first, last] = [all[0], all.at(-1)];
  if (!first || !last) throw new NotFound('There is no such machine group.');
  const machineGroup = clock === undefined ? undefined : all.find(holdsAt(clock));
  if (machineGroup) return { clock: clock!, machineGroup };

  const timeOf = async (change: Clock): Promise<string> =>
    (await periods.changes([change])).get(change)!.committedAt.toISOString();
  if (clock === undefined || clock < first.since) {
    const reason = `is before the records of the machine group ${first.name} began, when it was created at`;
    throw new InvalidInput('at', `${reason} ${await timeOf(first.since)}`);
  }
  const deleted = await timeOf(all.findLast(({ until }) => until <= clock)!.until);
  if (at) throw new InvalidInput('at', `is after the machine group ${last.name} was deleted, at ${deleted}`);
  throw new NotFound(`The machine group ${last.name} was deleted at ${deleted}. Ask for an earlier time.`);
}

async function findByHostname(periods: Periods, hostname: string, at: Date | undefined): Promise<string> {
  const [id, ...others] = await periods.machineGroupsWithHost(hostname, at);
  if (!id) throw new NotFound(`No machine with the host name ${hostname} was enrolled at that time.`);
  if (others.length > 0)
    throw new InvalidInput(
      'machine',
      'was in several machine groups at that time. Ask for a machine group instead',
    );
  return id;
}

async function admittedSeqs(
  tenant: Tenant,
  manager: EntityManager,
  { rules }: PastRules,
  clock: Clock,
  { search, sudo }: AccessQuery,
): Promise<number[]> {
  const isCurrent = `p.organization_id = :tenant AND ${holdsAtSql(':clock')}`;
  const isMember = (groups: string): string =>
    `EXISTS (SELECT FROM membership_periods p WHERE ${isCurrent} AND p.group_seq + 0 = ANY (:${groups}) AND p.user_seq = u.seq)`;
  const query = manager
    .createQueryBuilder()
    .select('json_agg(u.seq ORDER BY fold_case(u.user_name) COLLATE "C")', 'seqs')
    .from(`(SELECT * FROM user_periods p WHERE ${isCurrent} AND p.active)`, 'u')
    .where(isMember('login'))
    .setParameters({
      tenant: tenant.id,
      clock: clockValue(clock),
      login: rules.requiredGroups[0],
      sudo: rules.sudo.map(({ groupSeq }) => groupSeq),
    });
  if (sudo !== undefined) query.andWhere(`${sudo ? '' : 'NOT '}${isMember('sudo')}`);
  if (search)
    whereWords(query, `searchable(concat_ws(' ', u.user_name, u.display_name, u.posix_name, u.uid))`, search);
  await manager.query(HASH_JOINS_ONLY);
  return (await query.getRawOne<{ seqs: number[] | null }>())!.seqs ?? [];
}

async function readAccess(
  periods: Periods,
  past: PastRules,
  clock: Clock,
  seqs: number[],
): Promise<AccessView[]> {
  const users = new Map((await periods.users(seqs, clock)).map((user) => [user.seq, user]));
  const held = new Map<number, MembershipPeriod[]>(seqs.map((seq) => [seq, []]));
  for (const membership of await periods.memberships(seqs, past.groupSeqs, clock))
    held.get(membership.userSeq)!.push(membership);
  return seqs.map((seq) => past.accessOf(users.get(seq)!, held.get(seq)!)!);
}
