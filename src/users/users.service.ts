import { Injectable } from '@nestjs/common';
import type { EntityManager, SelectQueryBuilder } from 'typeorm';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { differences } from '../audit/audit.service.js';
import { withConflicts } from '../platform/database/database-errors.js';
import { Database } from '../platform/database/database.js';
import { type Listing, type ListOptions, listPage } from '../platform/database/listing.js';
import { OrganizationChanges } from '../organizations/organization-changes.js';
import { allocatePosixId } from '../posix/posix-ids.js';
import { derivePosixName } from '../posix/posix-names.js';
import { DEFAULT_SHELL, defaultHome } from '../posix/posix-rules.js';
import { findUser, userTarget } from './find-user.js';
import { parseSshKeys } from './ssh-keys/ssh-key-rules.js';
import { SshKeysService } from './ssh-keys/ssh-keys.service.js';
import { checkUser, defaultDisplayName, displayNameAfter, type UserInput } from './user-rules.js';
import { User } from './user.entity.js';

export interface UserWithKeys extends User {
  sshKeys: string[];
}

const CONFLICTS: Record<string, [string, string]> = {
  users_user_name: ['userName', 'Another user has this userName.'],
  users_posix_name: ['posix.username', 'Another user has this POSIX username.'],
  users_uid: ['posix.uid', 'Another user has this UID.'],
};

const SEARCHED = [
  'u.user_name',
  'u.display_name',
  'u.given_name',
  'u.family_name',
  'u.email',
  'u.posix_name',
  'u.uid',
];

@Injectable()
export class UsersService {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
    private readonly keys: SshKeysService,
  ) {}

  /** In order of userName. `narrow` adds conditions on the users, whose alias is `u`. */
  async list(
    tenant: Tenant,
    options: ListOptions,
    narrow?: (query: SelectQueryBuilder<User>) => void,
  ): Promise<Listing<UserWithKeys>> {
    const { manager } = this.database;
    const query = manager
      .createQueryBuilder(User, 'u')
      .where({ organizationId: tenant.id })
      .orderBy('fold_case(u.user_name)');
    narrow?.(query);
    const page = await listPage(query, SEARCHED, options);
    return { ...page, items: await this.withKeys(tenant, page.items, manager) };
  }

  async get(
    tenant: Tenant,
    id: string,
    manager: EntityManager = this.database.manager,
  ): Promise<UserWithKeys> {
    return (await this.withKeys(tenant, [await findUser(tenant, id, manager)], manager))[0]!;
  }

  async create(tenant: Tenant, actor: Actor, input: UserInput & { userName: string }): Promise<UserWithKeys> {
    const given = checkUser(input);
    const userName = given.userName!;
    const keys = parseSshKeys('sshKeys', input.sshKeys ?? []);
    return this.changes.run(tenant, actor, async (change) => {
      const { manager } = change;
      const posixName = given.posixName ?? (await derivePosixName(change, 'user', userName));
      const uid = given.uid ?? (await allocatePosixId(change, new Set(given.gid ? [given.gid] : [])));
      const user = manager.create(User, {
        organizationId: tenant.id,
        gid: uid,
        shell: DEFAULT_SHELL,
        home: defaultHome(posixName),
        ...given,
        displayName: given.displayName ?? defaultDisplayName({ ...given, userName }),
        posixName,
        uid,
      });
      await withConflicts(manager.insert(User, user), CONFLICTS);
      const details = { role: user.role, posixName, uid };
      await change.audit({ action: 'user.create', target: userTarget(user), details });
      await this.keys.replace(change, user, keys);
      return this.get(tenant, user.id, manager);
    });
  }

  async update(tenant: Tenant, actor: Actor, id: string, input: UserInput): Promise<UserWithKeys> {
    const given = checkUser(input);
    const keys = input.sshKeys && parseSshKeys('sshKeys', input.sshKeys);
    return this.changes.run(tenant, actor, async (change) => {
      const { manager } = change;
      const user = await findUser(tenant, id, manager);
      const values = { ...given, displayName: displayNameAfter(user, given) };
      const details = differences(user, values);
      if (Object.keys(details).length > 0) {
        await withConflicts(manager.update(User, { id }, values), CONFLICTS);
        await change.audit({ action: 'user.update', target: userTarget({ ...user, ...values }), details });
      }
      if (keys) await this.keys.replace(change, user, keys);
      return this.get(tenant, id, manager);
    });
  }

  remove(tenant: Tenant, actor: Actor, id: string): Promise<void> {
    return this.changes.run(tenant, actor, async ({ manager, audit }) => {
      const user = await findUser(tenant, id, manager);
      await manager.delete(User, { id });
      const details = { posixName: user.posixName, uid: user.uid };
      await audit({ action: 'user.delete', target: userTarget(user), details });
    });
  }

  private async withKeys(tenant: Tenant, users: User[], manager: EntityManager): Promise<UserWithKeys[]> {
    const keys = await this.keys.of(tenant, users, manager);
    return users.map((user) => ({
      ...user,
      sshKeys: keys.filter(({ userSeq }) => userSeq === user.seq).map(({ line }) => line),
    }));
  }
}
