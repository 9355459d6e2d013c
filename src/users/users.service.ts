import { Inject, Injectable } from '@nestjs/common';
import type { EntityManager, SelectQueryBuilder } from 'typeorm';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { differences } from '../audit/audit.service.js';
import { withConflicts } from '../platform/database/database-errors.js';
import { Database } from '../platform/database/database.js';
import { type Listing, listPage } from '../platform/database/listing.js';
import { Conflict, DomainError } from '../platform/errors/domain-errors.js';
import { type Change, OrganizationChanges } from '../organizations/organization-changes.js';
import { deprecatedRemovalHooks, WriteHooks } from '../organizations/write-hooks.js';
import { apiKeyLimits } from './api-key-limits.js';
import { findUser, usersBySeq, userTarget } from './find-user.js';
import { type InvitationStatus, INVITER, type Inviter } from './invitations.js';
import { newUserValues } from './new-user.js';
import { MAX_PEOPLE_PER_CALL } from './resolve-users.js';
import { SshKeysService } from './ssh-keys/ssh-keys.service.js';
import { type MembersOf, queryUsers, type UserQuery } from './user-query.js';
import { checkUser, displayNameAfter, hasEnded, type UserInput } from './user-rules.js';
import { User } from './user.entity.js';

export interface UserWithKeys extends User {
  sshKeys: string[];
  invitation: InvitationStatus;
}

const CONFLICTS: Record<string, [string, string]> = {
  users_user_name: ['userName', 'Another user has this userName.'],
  users_posix_name: ['posix.username', 'Another user has this POSIX username.'],
  users_uid: ['posix.uid', 'Another user has this UID.'],
};

@Injectable()
export class UsersService {
  /** @deprecated Pass a `WriteHook` to `startServer` instead. */
  readonly beforeRemoval;

  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
    private readonly keys: SshKeysService,
    private readonly hooks: WriteHooks,
    @Inject(INVITER) private readonly inviter: Inviter,
  ) {
    this.beforeRemoval = deprecatedRemovalHooks<User>(hooks, 'beforeUsersDeleted');
  }

  /** Sorted by userName unless `options` says otherwise. `narrow` can add conditions, using the alias `u`. */
  async list(
    tenant: Tenant,
    options: UserQuery & MembersOf,
    narrow?: (query: SelectQueryBuilder<User>) => void,
  ): Promise<Listing<UserWithKeys>> {
    const { manager } = this.database;
    const query = await queryUsers(tenant, options, this.inviter, manager);
    narrow?.(query);
    // Sort only the keys and then read the page's rows, because sorting whole rows is slow.
    const page = await listPage(query.select('u.seq'), [], { offset: options.offset, limit: options.limit });
    const seqs = page.items.map(({ seq }) => seq);
    const bySeq = await usersBySeq(tenant, seqs, manager);
    const users = seqs.flatMap((seq) => bySeq.get(seq) ?? []);
    return { ...page, items: await this.withKeysAndInvitations(tenant, users, manager) };
  }

  /** Returns the ids of all users that match the filters. Throws if there are more than one bulk call can take. */
  async idsMatching(tenant: Tenant, filter: Partial<UserQuery>): Promise<string[]> {
    const query = await queryUsers(tenant, filter, this.inviter, this.database.manager);
    const rows = await query
      .select('u.id', 'id')
      .limit(MAX_PEOPLE_PER_CALL + 1)
      .getRawMany<{ id: string }>();
    if (rows.length > MAX_PEOPLE_PER_CALL) {
      throw new DomainError(
        `More than ${MAX_PEOPLE_PER_CALL} users match, too many for one call. Narrow the filter.`,
      );
    }
    return rows.map(({ id }) => id);
  }

  async get(
    tenant: Tenant,
    id: string,
    manager: EntityManager = this.database.manager,
  ): Promise<UserWithKeys> {
    return (await this.withKeysAndInvitations(tenant, [await findUser(tenant, id, manager)], manager))[0]!;
  }

  create(tenant: Tenant, actor: Actor, input: UserInput & { userName: string }): Promise<UserWithKeys> {
    return this.changes.run(tenant, actor, (change) => this.createIn(change, actor, input));
  }

  /** Like `create`, but inside a change that the caller has begun. */
  async createIn(
    change: Change,
    actor: Actor,
    input: UserInput & { userName: string },
  ): Promise<UserWithKeys> {
    const { tenant, manager } = change;
    const given = checkUser(input);
    const values = await newUserValues(change, { ...given, userName: given.userName! });
    const checkApiKey = await apiKeyLimits(manager, tenant.id, actor);
    checkApiKey(null, values);
    const user = manager.create(User, { organizationId: tenant.id, ...values });
    await withConflicts(manager.insert(User, user), CONFLICTS);
    const { role, posixName, uid, expires } = values;
    const details = { role, posixName, uid, ...(expires && { expires }) };
    await change.audit({ action: 'user.create', target: userTarget(user), details });
    if (input.sshKeys) await this.keys.set(change, user, input.sshKeys);
    return this.get(tenant, user.id, manager);
  }

  async update(tenant: Tenant, actor: Actor, id: string, input: UserInput): Promise<UserWithKeys> {
    const given = checkUser(input);
    return this.changes.run(tenant, actor, async (change) => {
      const { manager } = change;
      const user = await findUser(tenant, id, manager);
      const values = { ...given, displayName: displayNameAfter(user, given) };
      const checkApiKey = await apiKeyLimits(manager, tenant.id, actor);
      checkApiKey(user, { ...user, ...values });
      if (hasEnded({ ...user, ...values })) {
        if (given.active && !user.active) {
          throw new Conflict('expires', "This user's end date has passed. Move or clear it to enable them.");
        }
        values.active = false;
      }
      const details = differences(user, values);
      if (values.role === 'admin' && user.role !== 'admin')
        await this.hooks.call('beforeUserPromoted', change, user);
      if (Object.keys(details).length > 0) {
        await withConflicts(manager.update(User, { id }, values), CONFLICTS);
        await change.audit({ action: 'user.update', target: userTarget({ ...user, ...values }), details });
      }
      if (input.sshKeys) await this.keys.set(change, user, input.sshKeys);
      return this.get(tenant, id, manager);
    });
  }

  remove(tenant: Tenant, actor: Actor, id: string): Promise<void> {
    return this.changes.run(tenant, actor, async (change) =>
      this.removeIn(change, actor, [await findUser(tenant, id, change.manager)]),
    );
  }

  /** Like `remove`, but for any number of users, and inside a change that the caller has begun. */
  async removeIn(change: Change, actor: Actor, users: User[]): Promise<void> {
    const { tenant, manager } = change;
    const checkApiKey = await apiKeyLimits(manager, tenant.id, actor);
    for (const user of users) checkApiKey(user, null);
    await this.hooks.call('beforeUsersDeleted', change, users);
    await manager.query('DELETE FROM users WHERE organization_id = $1 AND seq = ANY ($2)', [
      tenant.id,
      users.map(({ seq }) => seq),
    ]);
    await change.audit(
      users.map((user) => ({
        action: 'user.delete',
        target: userTarget(user),
        details: { posixName: user.posixName, uid: user.uid },
      })),
    );
  }

  private async withKeysAndInvitations(
    tenant: Tenant,
    users: User[],
    manager: EntityManager,
  ): Promise<UserWithKeys[]> {
    const keys = await this.keys.of(tenant, users, manager);
    const invited = await manager.query<{ id: string; status: InvitationStatus }[]>(
      `SELECT user_id AS id, status FROM (${this.inviter.statusSql}) i WHERE user_id = ANY ($1)`,
      [users.map(({ id }) => id)],
    );
    const linesBySeq = new Map(users.map(({ seq }) => [seq, [] as string[]]));
    for (const { userSeq, line } of keys) linesBySeq.get(userSeq)!.push(line);
    const statusById = new Map(invited.map(({ id, status }) => [id, status]));
    return users.map((user) => ({
      ...user,
      sshKeys: linesBySeq.get(user.seq)!,
      invitation: statusById.get(user.id) ?? 'none',
    }));
  }
}
