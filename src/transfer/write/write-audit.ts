import { differences } from '../../audit/audit.service.js';
import type { Change } from '../../organizations/organization-changes.js';
import { fingerprintOf, readKeyLine } from '../../users/ssh-keys/ssh-key-rules.js';
import { batchesOf } from '../batches.js';
import { describeTerms } from '../plan/plan-membership-terms.js';
import type { Member, Plan, PlannedGroup } from '../plan/plan.js';
import type { StatementQueue } from './statement-queue.js';
import { countMembershipChanges } from './write-groups.js';

/** With more membership changes than this, they are listed in each user's record instead of one record each. */
const MOST_MEMBERSHIP_RECORDS = 20_000;

interface Changed {
  seq: number | undefined;
  isNew?: boolean;
  changes?: string[];
  update?: { email: string | null };
  keys?: string[];
}

/** A record for each user, group and membership that changed, and one for the import as a whole. */
export async function writeAudit(change: Change, queue: StatementQueue, plan: Plan): Promise<void> {
  const insert: Insert = async (select, rows, toJson = (row): object => row) => {
    const { kind, id, name, address, apiKey } = change.actor;
    for (const batch of batchesOf(rows)) {
      // Not through the audit service, which would need every row's id fetched first.
      await queue.send(
        `INSERT INTO audit_events
           (organization_id, actor_kind, actor_id, actor_name, address, api_key, action, target_id, target_name, details)
         SELECT $1, $3, $4, $5, $6, $7, ${select}`,
        [
          change.tenant.id,
          JSON.stringify(batch.map(toJson)),
          kind,
          id,
          name,
          address,
          apiKey && { id: apiKey.id, title: apiKey.title },
        ],
      );
    }
  };
  const moves = countMembershipChanges(plan.groups);
  const users: Changed[] = [
    ...plan.users,
    ...plan.missing.map(({ seq }) => ({ seq, changes: ['active true → false'] })),
  ];
  const isItemised = moves <= MOST_MEMBERSHIP_RECORDS;
  // This is slow, so it comes first, while PostgreSQL is still busy with the queue's last statement.
  const userRecords = isItemised ? users : withMembershipChanges(users, plan.groups);
  await recordEach(insert, 'group', plan.groups);
  if (isItemised) await recordMemberships(insert, plan.groups);
  await recordEach(insert, 'user', userRecords);
  await queue.end();
  const { format, users: userCounts, groups } = plan.report;
  await change.audit({ action: 'directory.import', details: { format, users: userCounts, groups } });
}

type Insert = <Row extends object>(
  select: string,
  rows: Row[],
  toJson?: (row: Row) => object,
) => Promise<void>;

function recordEach(insert: Insert, kind: 'user' | 'group', all: Changed[]): Promise<void> {
  const [name, id] = kind === 'user' ? ['user_name', 'uid'] : ['display_name', 'gid'];
  // The same form as in the records that the admin API writes.
  const expires = `to_char(t.expires_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`;
  const state = kind === 'user' ? `, 'active', nullif(t.active, true), 'expires', ${expires}` : '';
  return insert(
    `CASE WHEN "isNew" THEN '${kind}.create' ELSE '${kind}.update' END, t.id, t.${name},
       jsonb_strip_nulls(CASE WHEN "isNew"
         THEN jsonb_build_object('via', 'import', 'posixName', t.posix_name, '${id}', t.${id}${state}, 'changes', changes)
         ELSE jsonb_build_object('via', 'import', 'changes', changes, 'email', v.email) END
         || jsonb_build_object('sshKeys', keys))
     FROM json_to_recordset($2) AS v (seq bigint, "isNew" boolean, changes text, email text, keys text[])
     JOIN ${kind}s t ON t.organization_id = $1 AND t.seq = v.seq`,
    all.filter(({ isNew, changes }) => isNew || changes?.length),
    ({ seq, isNew, changes, update, keys }) => ({
      seq,
      isNew,
      changes: changes?.join('; ') || undefined,
      keys: isNew && keys?.length === 0 ? undefined : keys?.map((line) => fingerprintOf(readKeyLine(line))),
      // Single sign-on looks up who set an email. It cannot rely on `changes`, which holds text from the file.
      email: changes?.some((change) => change.startsWith('email ')) ? update?.email : undefined,
    }),
  );
}

function recordMemberships(insert: Insert, groups: PlannedGroup[]): Promise<void> {
  return insert(
    `action, g.id, g.display_name, jsonb_build_object('via', 'import', 'userId', u.id, 'userName', u.user_name)
       || coalesce(terms, '{}')
     FROM json_to_recordset($2) AS v (action text, "group" bigint, "user" bigint, terms jsonb)
     JOIN groups g ON g.organization_id = $1 AND g.seq = v.group
     JOIN users u ON u.organization_id = $1 AND u.seq = v.user`,
    groups.flatMap(({ seq: group, joining, leaving, terms = [] }) => {
      const given = new Map(
        terms.map(({ member, after: { expires, reason } }) => [
          member,
          { expires: expires ?? undefined, reason: reason ?? undefined },
        ]),
      );
      return [
        ...joining.map((member) => ({
          action: 'membership.add',
          group,
          user: member.seq,
          terms: given.get(member),
        })),
        ...leaving.map(({ seq }) => ({ action: 'membership.remove', group, user: seq })),
        ...terms.flatMap(({ member, before, after }) =>
          before
            ? { action: 'membership.update', group, user: member.seq, terms: differences(before, after) }
            : [],
        ),
      ];
    }),
  );
}

function withMembershipChanges(users: Changed[], groups: PlannedGroup[]): Changed[] {
  const bySeq = new Map<Changed['seq'], Changed>(
    users.map(({ seq, isNew, update, keys, changes = [] }) => [
      seq,
      { seq, isNew, update, keys, changes: [...changes] },
    ]),
  );
  const add = ({ seq }: Member, change: string): void => {
    const changes = bySeq.get(seq)?.changes;
    if (!changes) bySeq.set(seq, { seq, isNew: false, changes: [change] });
    // The plan has said so already where the file lists groups on users.
    else if (!changes.includes(change)) changes.push(change);
  };
  for (const { values, joining, leaving, terms = [] } of groups) {
    const [joins, leaves] = [`joins ${values.displayName}`, `leaves ${values.displayName}`];
    for (const member of joining) add(member, joins);
    for (const member of leaving) add(member, leaves);
    for (const { member, after } of terms)
      add(member, `in ${values.displayName}: ${describeTerms(after) || 'no end'}`);
  }
  return [...bySeq.values()];
}
