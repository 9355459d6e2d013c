import { IS_SILENT_SQL } from '../../machines/status/machine-state.js';
import type { Reminder } from './reminder.js';

/** Longer than it takes to count as silent, so that machines that stop together are all in the first mail. */
const ALERT_AFTER = `interval '5 minutes'`;
/** What began longer ago than this is no news. */
const OLDEST = `interval '30 days'`;
const MAX_HOSTNAMES = 20;

/** While no server was running, no machine could be heard. */
const SERVER_WAS_UP_SQL = `(SELECT running_since FROM reminder_scans) < now() - ${ALERT_AFTER}`;

/** The key holds the time of the last contact, so a machine is listed again only if it has been back in between. */
export const SILENT_MACHINES_ALERT: Reminder = {
  kind: 'silent-machines',
  itemsSql: `
    SELECT admins.id AS user_id, 'silent ' || m.id || ' ' || extract(epoch FROM m.last_seen_at) AS key,
      m.hostname || ' in ' || g.name AS label, m.last_seen_at AS at,
      m.last_seen_at < now() - ${ALERT_AFTER} AS is_due, m.last_seen_at + ${OLDEST} AS keep_until
    FROM machines m JOIN machine_groups g ON g.id = m.machine_group_id JOIN admins USING (organization_id)
    WHERE ${SERVER_WAS_UP_SQL} AND ${IS_SILENT_SQL} AND m.last_seen_at > now() - ${OLDEST}`,
  subject: 'Machines have gone silent',
  text: 'These machines have stopped asking for changes. Until they are back, they do not learn who has lost access.',
  line: (label, time) => `${label}, last heard from at ${time}`,
  path: ({ organization }) => `/organizations/${organization}/machines`,
};

export const LOCK_OUT_ALERT: Reminder = {
  kind: 'lock-out',
  itemsSql: `
    SELECT admins.id AS user_id, 'lock-out ' || l.id AS key,
      coalesce(u.user_name, 'UID ' || l.uid) || ' on ' || array_to_string(hostnames[:${MAX_HOSTNAMES}], ', ')
        || coalesce(' and ' || nullif(greatest(cardinality(hostnames) - ${MAX_HOSTNAMES}, 0), 0) || ' more', '') AS label,
      l.locked_at AS at, l.locked_at < now() - ${ALERT_AFTER} AS is_due, l.locked_at + ${OLDEST} AS keep_until
    FROM lock_outs l JOIN admins USING (organization_id) LEFT JOIN users u ON u.id = l.user_id,
    LATERAL (
      SELECT array_agg(m.hostname ORDER BY m.hostname) AS hostnames
      FROM machines m JOIN machine_groups g ON g.id = m.machine_group_id
      WHERE g.organization_id = l.organization_id AND m.enrolled_at <= l.locked_at
        AND NOT EXISTS (SELECT FROM lock_out_confirmations WHERE lock_out_id = l.id AND machine_id = m.id)) unconfirmed
    WHERE ${SERVER_WAS_UP_SQL} AND hostnames IS NOT NULL
      AND l.locked_at BETWEEN now() - ${OLDEST} AND now() - interval '3 minutes'
      -- This saves comparing every machine with every old lock-out at each scan.
      AND NOT EXISTS (SELECT FROM sent_reminders WHERE user_id = admins.id AND key = 'lock-out ' || l.id)`,
  subject: 'A lock-out is not confirmed',
  text: 'These users are locked out, but some machines have not confirmed it. They may still be able to work there.',
  line: (label, time) => `${label} (locked out at ${time})`,
  path: ({ organization }) => `/organizations/${organization}/machines`,
};
