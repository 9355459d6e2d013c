import { type AuditEntry, differences } from '../audit/audit.service.js';
import type { Change } from '../organizations/organization-changes.js';
import type { User } from '../users/user.entity.js';
import type { Group } from './group.entity.js';
import { groupTarget } from './groups.service.js';
import { checkTerms, type MembershipTerms, type StoredTerms } from './membership-rules.js';

export type Member = Pick<User, 'seq' | 'id' | 'userName'>;

export interface Granted {
  /** How many were not members before. */
  added: number;
  /** How many were members already, and now have another end or reason. */
  updated: number;
}

const THESE_MEMBERSHIPS = 'organization_id = $1 AND group_seq = $2 AND user_seq = ANY ($3)';

/** Makes the users members of the group, and gives the end and the reason also to those who are members already. */
export async function grantMemberships(
  { tenant, manager, audit }: Change,
  group: Group,
  users: Member[],
  terms: MembershipTerms = {},
): Promise<Granted> {
  const given = checkTerms(terms);
  const { expires = null, reason = null } = given;
  const rows = await manager.query<({ seq: number } & StoredTerms)[]>(
    `SELECT user_seq AS seq, expires_at AS expires, reason FROM memberships WHERE ${THESE_MEMBERSHIPS}`,
    [tenant.id, group.seq, users.map(({ seq }) => seq)],
  );
  const stored = new Map(rows.map(({ seq, ...before }) => [seq, before]));

  const added: number[] = [];
  const updated: number[] = [];
  const entries: AuditEntry[] = [];
  for (const user of new Map(users.map((each) => [each.seq, each])).values()) {
    const before = stored.get(user.seq);
    const changed = before && differences(before, given);
    if (!changed) {
      added.push(user.seq);
      entries.push(
        auditEntry('add', group, user, { ...(expires && { expires }), ...(reason && { reason }) }),
      );
    } else if (Object.keys(changed).length > 0) {
      updated.push(user.seq);
      entries.push(auditEntry('update', group, user, changed));
    }
  }

  if (added.length > 0) {
    await manager.query(
      `INSERT INTO memberships (organization_id, group_seq, user_seq, expires_at, reason)
       SELECT $1, $2, unnest($3::bigint[]), $4, $5`,
      [tenant.id, group.seq, added, expires, reason],
    );
  }
  if (updated.length > 0) {
    await manager.query(
      `UPDATE memberships
       SET expires_at = CASE WHEN $4 THEN $5 ELSE expires_at END, reason = CASE WHEN $6 THEN $7 ELSE reason END
       WHERE ${THESE_MEMBERSHIPS}`,
      [tenant.id, group.seq, updated, 'expires' in given, expires, 'reason' in given, reason],
    );
  }
  await audit(entries);
  return { added: added.length, updated: updated.length };
}

/** Takes the users out of the group, and returns how many of them were members. The reason goes to the audit log. */
export async function removeMemberships(
  { tenant, manager, audit }: Change,
  group: Group,
  users: Member[],
  reason?: string | null,
): Promise<number> {
  const why = checkTerms({ reason }).reason;
  const rows = await manager.query<{ seq: number }[]>(
    `WITH removed AS (DELETE FROM memberships WHERE ${THESE_MEMBERSHIPS} RETURNING user_seq)
     SELECT user_seq AS seq FROM removed`,
    [tenant.id, group.seq, users.map(({ seq }) => seq)],
  );
  const removed = new Set(rows.map(({ seq }) => seq));
  await audit(
    users
      .filter(({ seq }) => removed.has(seq))
      .map((user) => auditEntry('remove', group, user, why ? { reason: why } : {})),
  );
  return removed.size;
}

function auditEntry(verb: string, group: Group, { id, userName }: Member, details: object): AuditEntry {
  return {
    action: `membership.${verb}`,
    target: groupTarget(group),
    details: { userId: id, userName, ...details },
  };
}
