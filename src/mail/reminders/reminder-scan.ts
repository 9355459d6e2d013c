import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Database } from '../../platform/database/database.js';
import { PeriodicJob } from '../../platform/queues/periodic-job.js';
import {
  CAN_RECEIVE_SQL,
  DATABASE_STAMP_SQL,
  formatTime,
  type NewMail,
  queueMails,
  type Recipient,
  RECIPIENT_COLUMNS_SQL,
} from '../queue/queue-mails.js';
import { END_REMINDER, MANAGER_DIGEST } from './end-reminders.js';
import { LOCK_OUT_ALERT, SILENT_MACHINES_ALERT } from './machine-alerts.js';
import type { Reminder } from './reminder.js';

const REMINDERS: Reminder[] = [END_REMINDER, MANAGER_DIGEST, SILENT_MACHINES_ALERT, LOCK_OUT_ALERT];

/** A longer gap between two scans means that no server was running, or that the database was down. */
const LONGEST_GAP = `interval '100 seconds'`;

export const DELETE_OLD_SENT_REMINDERS = `DELETE FROM sent_reminders WHERE keep_until < now() - interval '1 day'`;

/** Queues the mails that the passing of time calls for. Every server runs this, one at a time. */
@Injectable()
export class ReminderScan extends PeriodicJob {
  protected readonly intervalMs = 30_000;
  protected readonly warning = 'Reminders were not queued, and will be tried again';

  constructor(private readonly database: Database) {
    super();
  }

  run(): Promise<void> {
    return this.database.transaction(async (manager) => {
      const wasRestored = await beginScan(manager);
      for (const reminder of REMINDERS) {
        const mails = await takeDue(reminder, manager);
        // The backup does not know which reminders were sent after it was made, so all that are due count as sent.
        if (!wasRestored) await queueMails(manager, mails);
      }
    });
  }
}

/** Waits for any other server's scan, and returns whether the database has been restored since the last one. */
async function beginScan(manager: EntityManager): Promise<boolean> {
  const [{ wasRestored }] = await manager.query<[{ wasRestored: boolean }]>(
    `INSERT INTO reminder_scans AS s (database_stamp) VALUES (${DATABASE_STAMP_SQL})
     ON CONFLICT (only_row) DO UPDATE SET scanned_at = now(), running_since =
       CASE WHEN s.scanned_at > now() - ${LONGEST_GAP} AND s.database_stamp = excluded.database_stamp
         THEN s.running_since ELSE now() END
     RETURNING database_stamp <> ${DATABASE_STAMP_SQL} AS "wasRestored"`,
  );
  if (wasRestored) await manager.query(`UPDATE reminder_scans SET database_stamp = ${DATABASE_STAMP_SQL}`);
  return wasRestored;
}

/** Returns one mail for each user who has a new item that is due, and records its items as sent. */
async function takeDue(reminder: Reminder, manager: EntityManager): Promise<NewMail[]> {
  const rows = await manager.query<(Recipient & { items: [label: string, at: string][] })[]>(
    `WITH admins AS (SELECT id, organization_id FROM users u WHERE role = 'admin' AND ${CAN_RECEIVE_SQL}),
     unsent AS (
       SELECT i.*, u.organization_id, bool_or(is_due) OVER (PARTITION BY user_id) AS has_due
       FROM (${reminder.itemsSql}) i JOIN users u ON u.id = i.user_id AND ${CAN_RECEIVE_SQL}
       WHERE NOT EXISTS (SELECT FROM sent_reminders s WHERE (s.user_id, s.key) = (i.user_id, i.key))),
     recorded AS (
       INSERT INTO sent_reminders (user_id, key, organization_id, keep_until)
       SELECT user_id, key, organization_id, keep_until FROM unsent WHERE has_due)
     SELECT ${RECIPIENT_COLUMNS_SQL}, items
     FROM (
       SELECT user_id, json_agg(json_build_array(label, at) ORDER BY at, label) AS items
       FROM unsent WHERE has_due GROUP BY user_id) due
     JOIN users u ON u.id = due.user_id JOIN organizations o ON o.id = u.organization_id`,
  );
  const { kind, subject, text } = reminder;
  return rows.map(({ items, ...to }) => ({
    kind,
    to,
    subject,
    text,
    lines: items.map(([label, at]) => reminder.line(label, formatTime(at))),
    path: reminder.path(to),
  }));
}
