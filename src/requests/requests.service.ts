import { Injectable } from '@nestjs/common';
import type { Group } from '../groups/group.entity.js';
import { findGroup } from '../groups/groups.service.js';
import { cappedEnd, extendNewcomers, latestEnd } from '../groups/managers/capped-grants.js';
import { settingsOf } from '../groups/managers/group-settings.js';
import { checkMembershipEnd } from '../groups/membership-rules.js';
import { grantMemberships } from '../groups/membership-writes.js';
import { Membership } from '../groups/membership.entity.js';
import { type Change, OrganizationChanges } from '../organizations/organization-changes.js';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { Conflict, Forbidden, InvalidInput, NotFound } from '../platform/errors/domain-errors.js';
import { checkOptionalText, checkText } from '../platform/text/text-rules.js';
import { isUuid } from '../platform/text/uuid.js';
import { findUser } from '../users/find-user.js';
import { hasEnded } from '../users/user-rules.js';
import { MembershipRequest } from './membership-request.entity.js';
import { queryVisibleRequests, requestViews } from './request-lists.js';
import type { DecisionBody, NewRequestBody, RequestView } from './request.dto.js';

const MAX_OPEN_REQUESTS = 10;

/** Asking for a membership, and deciding on it. */
@Injectable()
export class RequestsService {
  constructor(private readonly changes: OrganizationChanges) {}

  async create(tenant: Tenant, actor: Actor, groupId: string, body: NewRequestBody): Promise<RequestView> {
    const reason = checkText('reason', body.reason);
    const expires = checkMembershipEnd('expires', body.expires ?? null);
    return this.changes.run(tenant, actor, async (change) => {
      const { manager } = change;
      const group = await findGroup(tenant, groupId, manager);
      const { requestable, maxDays } = await settingsOf(group, manager);
      // The same answer as for an unknown group, so that a member learns only of the groups that take requests.
      if (!requestable) throw new NotFound('There is no such group.');
      if (actor.kind !== 'user') throw new Forbidden('A platform admin cannot be a member of a group.');
      const user = await findUser(tenant, actor.id!, manager);
      const held = await manager.findOneBy(Membership, { groupSeq: group.seq, userSeq: user.seq });
      if (lastsUntil(held, cappedEnd(expires, maxDays)))
        throw new Conflict('group', 'You are already a member of this group for at least that long.');
      await refuseIfTooMany(change, user.id, group);

      const request = manager.create(MembershipRequest, {
        organizationId: tenant.id,
        userId: user.id,
        groupId: group.id,
        groupName: group.displayName,
        reason,
        expires,
      });
      await manager.insert(MembershipRequest, request);
      return record(change, 'create', request.id, { reason, ...(expires && { expires }) });
    });
  }

  /** The approver grants the membership, with the request's reason. It never shortens one that exists. */
  approve(tenant: Tenant, actor: Actor, id: string, body: DecisionBody): Promise<RequestView> {
    return this.changes.run(tenant, actor, async (change) => {
      const { manager } = change;
      const request = await findRequestToDecide(change, id);
      const group = await findGroup(tenant, request.groupId!, manager);
      const user = await findUser(tenant, request.userId, manager);
      if (!user.active)
        throw new Conflict('user', `${user.userName} is disabled, so this request can only be declined.`);
      const { maxDays } = await settingsOf(group, manager);
      const expires =
        body.expires === undefined
          ? requestedEnd(request, maxDays)
          : cappedEnd(checkMembershipEnd('expires', body.expires), maxDays);
      const held = await manager.findOneBy(Membership, { groupSeq: group.seq, userSeq: user.seq });
      if (lastsUntil(held, expires))
        return finish(change, request, 'approve', body.note, { expires: held!.expires });
      if (expires) await extendNewcomers(change, group, [user], expires);
      await grantMemberships(change, group, [user], { expires, reason: request.reason });
      return finish(change, request, 'approve', body.note, { expires });
    });
  }

  decline(tenant: Tenant, actor: Actor, id: string, { note }: DecisionBody): Promise<RequestView> {
    return this.changes.run(tenant, actor, async (change) =>
      finish(change, await findRequestToDecide(change, id), 'decline', note),
    );
  }

  withdraw(tenant: Tenant, actor: Actor, id: string): Promise<void> {
    return this.changes.run(tenant, actor, async (change) => {
      const request = await findRequest(change, id);
      if (request.userId !== actor.id)
        throw new Forbidden('Only the person who asked can withdraw a request. Decline it instead.');
      await finish(change, requireOpen(request), 'withdraw');
    });
  }
}

function lastsUntil(membership: Membership | null, end: Date | null): boolean {
  return membership !== null && (membership.expires === null || (end !== null && membership.expires >= end));
}

/** The end that was asked for, within the `maxDays` that the group has now. */
function requestedEnd(request: MembershipRequest, maxDays: number | null): Date | null {
  if (hasEnded(request))
    throw new InvalidInput('expires', 'must be given, because the end that was asked for has passed');
  const latest = latestEnd(maxDays);
  return request.expires && (!latest || request.expires < latest) ? request.expires : latest;
}

async function refuseIfTooMany({ manager }: Change, userId: string, group: Group): Promise<void> {
  const open = await manager.findBy(MembershipRequest, { userId, status: 'open' });
  if (open.some(({ groupId }) => groupId === group.id))
    throw new Conflict('group', 'You already have an open request for this group.');
  if (open.length >= MAX_OPEN_REQUESTS) {
    throw new Conflict(
      'group',
      `You have ${MAX_OPEN_REQUESTS} open requests, which is the limit. Withdraw one, or wait for a decision.`,
    );
  }
}

async function findRequest({ tenant, actor, manager }: Change, id: string): Promise<MembershipRequest> {
  const request =
    isUuid(id) && (await queryVisibleRequests(tenant, actor, manager).andWhere({ id }).getOne());
  if (!request) throw new NotFound('There is no such request.');
  return request;
}

async function findRequestToDecide(change: Change, id: string): Promise<MembershipRequest> {
  const request = await findRequest(change, id);
  if (request.userId === change.actor.id)
    throw new Forbidden('You cannot decide your own request. Another manager or an admin has to.');
  return requireOpen(request);
}

function requireOpen(request: MembershipRequest): MembershipRequest {
  const { status, decidedBy } = request;
  if (status === 'open') return request;
  throw new Conflict(
    'status',
    `This request has already been ${status}${decidedBy ? ` by ${decidedBy}` : ''}.`,
  );
}

const STATUS_AFTER = { approve: 'approved', decline: 'declined', withdraw: 'withdrawn' } as const;

async function finish(
  change: Change,
  { id }: MembershipRequest,
  verb: keyof typeof STATUS_AFTER,
  givenNote: string | null = null,
  granted?: { expires: Date | null },
): Promise<RequestView> {
  const note = checkOptionalText('note', givenNote);
  const decision = { status: STATUS_AFTER[verb], decidedAt: new Date(), decidedBy: change.actor.name, note };
  await change.manager.update(MembershipRequest, { id }, { ...decision, ...granted });
  return record(change, verb, id, { ...(note && { note }), ...(granted?.expires && granted) });
}

/** Writes the audit record, and returns the request as it now is. */
async function record(
  { manager, audit }: Change,
  verb: string,
  id: string,
  details: object,
): Promise<RequestView> {
  const view = (await requestViews(await manager.findBy(MembershipRequest, { id }), manager))[0]!;
  await audit({
    action: `request.${verb}`,
    target: { id: view.group.id!, name: view.group.displayName },
    details: { requestId: id, userId: view.user.id, userName: view.user.userName, ...details },
  });
  return view;
}
