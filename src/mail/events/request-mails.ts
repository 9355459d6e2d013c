import type { EntityManager } from 'typeorm';
import type { RecordedEntries } from '../../audit/audit-listener.js';
import { MembershipRequest } from '../../requests/membership-request.entity.js';
import { findRecipients, formatTime, type NewMail } from '../queue/queue-mails.js';

/** A new request goes to those who can decide it, and the decision to whoever asked. */
export async function requestMails({ actor, manager, entries }: RecordedEntries): Promise<NewMail[]> {
  const mails: NewMail[] = [];
  for (const { action, details } of entries) {
    if (!['request.create', 'request.approve', 'request.decline'].includes(action)) continue;
    const { requestId } = details as { requestId: string };
    const request = await manager.findOneByOrFail(MembershipRequest, { id: requestId });
    mails.push(
      ...(await (action === 'request.create'
        ? toDeciders(request, actor.name, manager)
        : toAsker(request, manager))),
    );
  }
  return mails;
}

async function toDeciders(
  request: MembershipRequest,
  askerName: string,
  manager: EntityManager,
): Promise<NewMail[]> {
  const { organizationId, userId, groupId, groupName, reason, expires } = request;
  // Otherwise a member could flood the managers by asking and withdrawing again and again.
  const recentlyWithdrawn = await manager.query<unknown[]>(
    `SELECT FROM membership_requests WHERE user_id = $1 AND group_id = $2 AND status = 'withdrawn'
     AND created_at > now() - interval '1 hour'`,
    [userId, groupId],
  );
  if (recentlyWithdrawn.length > 1) return [];
  const managers = await findRecipients(
    manager,
    `o.id = $1 AND u.id <> $2 AND u.seq IN (
       SELECT user_seq FROM group_managers JOIN groups g ON g.seq = group_seq WHERE g.organization_id = $1 AND g.id = $3)`,
    [organizationId, userId, groupId],
  );
  const deciders =
    managers.length > 0
      ? managers
      : await findRecipients(manager, `o.id = $1 AND u.id <> $2 AND u.role = 'admin'`, [
          organizationId,
          userId,
        ]);
  return deciders.map((to) => ({
    kind: 'request',
    to,
    subject: `${askerName} asks to join ${groupName}`,
    text: `${askerName} asks to be a member of ${groupName}. Sign in to approve or decline the request.`,
    lines: [`Reason: ${reason}`, describeEnd(expires)],
    path: '/requests',
  }));
}

async function toAsker(request: MembershipRequest, manager: EntityManager): Promise<NewMail[]> {
  const { userId, groupName, status, decidedBy, note, expires } = request;
  return (await findRecipients(manager, 'u.id = $1', [userId])).map((to) => ({
    kind: 'decision',
    to,
    subject: `Your request to join ${groupName} was ${status}`,
    text: `${decidedBy} has ${status} your request to be a member of ${groupName}.`,
    lines: [...(status === 'approved' ? [describeEnd(expires)] : []), ...(note ? [`Note: ${note}`] : [])],
    path: '/profile',
  }));
}

function describeEnd(expires: Date | null): string {
  return expires ? `Until ${formatTime(expires)}` : 'With no end date';
}
