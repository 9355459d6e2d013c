import type { MailKind } from '../queue/mail.entity.js';
import type { Recipient } from '../queue/queue-mails.js';

/** A kind of mail that the passing of time calls for. One mail lists all of a recipient's new items. */
export interface Reminder {
  kind: MailKind;
  /**
   * Selects the items. It may read the tables `admins (id, organization_id)` and `reminder_scans`. The columns are:
   * - `user_id`: whom to tell.
   * - `key`: names the item. Nobody is told of the same key twice.
   * - `label` and `at`: what `line` is given.
   * - `is_due`: false for an item that is listed only if a mail is due anyway, which saves sending another soon after.
   * - `keep_until`: a time after which this query no longer selects the key.
   */
  itemsSql: string;
  subject: string;
  text: string;
  line(label: string, time: string): string;
  path(to: Recipient): string;
}
