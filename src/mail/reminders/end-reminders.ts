import type { Reminder } from './reminder.js';

const NOTICE = `interval '7 days'`;

/**
 * Turns rows of `user_id`, `id`, `label`, `starts_at` and `ends_at` into items. The key holds the end, so an end that is
 * moved gets a new reminder. The extra hour keeps a grant of exactly the notice from getting one at once.
 */
function endingSoon(grantsSql: string): string {
  return `SELECT user_id, id || ' ' || extract(epoch FROM ends_at) AS key, label, ends_at AS at,
      ends_at <= now() + ${NOTICE} AS is_due, ends_at AS keep_until
    FROM (${grantsSql}) grants
    WHERE ends_at > now() AND ends_at <= now() + ${NOTICE} + interval '1 day'
      AND (starts_at >= ends_at - ${NOTICE} - interval '1 hour') IS NOT TRUE`;
}

const MEMBERSHIPS_SQL = `memberships m
  JOIN groups g ON (g.organization_id, g.seq) = (m.organization_id, m.group_seq)
  JOIN users u ON (u.organization_id, u.seq) = (m.organization_id, m.user_seq) AND u.active`;

const MEMBERSHIP_START_SQL = `(SELECT max(at) FROM audit_events
  WHERE details ->> 'userId' = u.id::text AND target_id = g.id::text AND action = 'membership.add')`;

export const END_REMINDER: Reminder = {
  kind: 'reminder',
  itemsSql: endingSoon(`
    SELECT id AS user_id, 'account' AS id, 'Your account ' || user_name AS label, created_at AS starts_at, expires_at AS ends_at
    FROM users WHERE active
    UNION ALL
    SELECT u.id, 'membership ' || g.id, 'Your membership of ' || g.display_name, ${MEMBERSHIP_START_SQL}, m.expires_at
    FROM ${MEMBERSHIPS_SQL}
    UNION ALL
    SELECT a.user_id, 'api-key ' || k.id, 'Your API key ' || k.title, k.created_at, k.expires_at
    FROM api_keys k JOIN accounts a ON a.id = k.account_id
    UNION ALL
    SELECT admins.id, 'scim-token ' || t.id, 'The SCIM token ' || t.name, t.created_at, t.expires_at
    FROM scim_tokens t JOIN admins USING (organization_id)
    UNION ALL
    SELECT admins.id, 'enrolment-token ' || t.id, 'The enrolment token ' || t.name || ' of ' || g.name, t.created_at, t.expires_at
    FROM enrolment_tokens t JOIN machine_groups g ON g.id = t.machine_group_id JOIN admins USING (organization_id)`),
  subject: 'Access ends soon',
  text: 'The access below ends soon. If it is still needed, renew it or ask for more time. This is the only reminder.',
  line: (label, time) => `${label} ends at ${time}`,
  path: () => '/',
};

export const MANAGER_DIGEST: Reminder = {
  kind: 'digest',
  itemsSql: endingSoon(`
    SELECT manager.id AS user_id, 'member ' || g.id || ' ' || u.id AS id, u.user_name || ' in ' || g.display_name AS label,
      ${MEMBERSHIP_START_SQL} AS starts_at, m.expires_at AS ends_at
    FROM ${MEMBERSHIPS_SQL} JOIN group_managers gm ON gm.group_seq = g.seq
    JOIN users manager ON (manager.organization_id, manager.seq) = (gm.organization_id, gm.user_seq)`),
  subject: 'Memberships in your groups end soon',
  text: 'These memberships in groups that you manage end soon. Sign in to extend those that are still needed.',
  line: (label, time) => `${label} ends at ${time}`,
  path: () => '/home',
};
