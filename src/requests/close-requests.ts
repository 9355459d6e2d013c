import { Injectable } from '@nestjs/common';
import type { Change } from '../organizations/change.js';
import type { DirectoryRow, WriteHook } from '../organizations/write-hooks.js';

/** Closes the open requests that can no longer be approved. Undoing a deletion does not open them again. */
@Injectable()
export class CloseRequests implements WriteHook {
  beforeUsersDeleted(change: Change, users: DirectoryRow[]): Promise<void> {
    return close(change, 'r.user_id = ANY ($3)', users, 'The user was deleted.');
  }

  beforeGroupsDeleted(change: Change, groups: DirectoryRow[]): Promise<void> {
    return close(change, 'r.group_id = ANY ($3)', groups, 'The group was deleted.');
  }

  async beforeCommit(change: Change): Promise<void> {
    const updated = change.audited.flatMap(
      ({ action, target }) => (action === 'group.update' && target) || [],
    );
    const condition =
      'r.group_id = ANY ($3) AND NOT EXISTS (SELECT FROM group_settings WHERE group_seq = g.seq AND requestable)';
    await close(change, condition, updated, 'The group no longer takes requests.');
  }
}

/** `condition` is SQL about the request `r` and its group `g`, in which `$3` holds the ids of `rows`. */
async function close(
  { tenant, manager, audit }: Change,
  condition: string,
  rows: { id?: string }[],
  note: string,
): Promise<void> {
  if (rows.length === 0) return;
  const closed = await manager.query<{ id: string; name: string; details: object }[]>(
    `WITH closed AS (
       UPDATE membership_requests r SET status = 'closed', decided_at = now(), note = $2 FROM groups g, users u
       WHERE r.organization_id = $1 AND r.status = 'open' AND g.id = r.group_id AND u.id = r.user_id AND ${condition}
       RETURNING g.id, g.display_name AS name,
         json_build_object('requestId', r.id, 'userId', u.id, 'userName', u.user_name, 'note', r.note) AS details)
     SELECT * FROM closed`,
    [tenant.id, note, rows.map(({ id }) => id)],
  );
  if (closed.length > 0)
    await audit(closed.map(({ details, ...target }) => ({ action: 'request.close', target, details })));
}
