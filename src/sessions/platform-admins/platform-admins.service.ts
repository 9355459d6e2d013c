import { Injectable } from '@nestjs/common';
import { type EntityManager, IsNull, Not } from 'typeorm';
import type { Actor } from '../../platform/access/caller.js';
import { AuditService } from '../../audit/audit.service.js';
import { withConflicts } from '../../platform/database/database-errors.js';
import { Database } from '../../platform/database/database.js';
import { Conflict, NotFound } from '../../platform/errors/domain-errors.js';
import { checkName } from '../../platform/text/text-rules.js';
import { isUuid } from '../../platform/text/uuid.js';
import { Account } from '../account.entity.js';
import { invitationStatusSql, issueInvitations } from '../invitations/password-links.js';
import { SignInMethods } from '../lockout/sign-in-methods.js';
import { hasPasskeySql } from '../passkeys/relying-party.js';
import type { InvitationView } from '../session.dto.js';
import type { InvitedAdminView, PlatformAdminView } from './platform-admin.dto.js';

const PLATFORM_LOCK = 0x726f6c6d;

/** Serializes changes to the platform admins across all instances, until the transaction ends. */
export async function lockPlatformAdmins(manager: EntityManager): Promise<void> {
  await manager.query('SELECT pg_advisory_xact_lock($1)', [PLATFORM_LOCK]);
}

@Injectable()
export class PlatformAdminsService {
  constructor(
    private readonly database: Database,
    private readonly methods: SignInMethods,
    private readonly audit: AuditService,
  ) {}

  list(): Promise<PlatformAdminView[]> {
    return this.database.manager.query(
      `SELECT id, admin_name AS username, status AS invitation,
         EXISTS (SELECT FROM second_factors WHERE account_id = a.id) AS "hasFactor",
         ${hasPasskeySql('a.id')} AS "hasPasskey"
       FROM (${invitationStatusSql(`password_hash IS NOT NULL OR ${hasPasskeySql('a.id')}`)}) a
       WHERE user_id IS NULL ORDER BY fold_case(admin_name)`,
    );
  }

  add(actor: Actor, name: string, origin: string): Promise<InvitedAdminView> {
    const username = checkName('username', name);
    return this.change(actor, async (manager) => {
      const account = manager.create(Account, { adminName: username });
      await withConflicts(manager.insert(Account, account), {
        accounts_admin_name: ['username', 'Another platform admin has this username.'],
      });
      await this.record('platform-admin.create', actor, account, manager);
      const [invitation] = await issueInvitations([account.id], actor, origin, manager);
      return { id: account.id, username, ...invitation! };
    });
  }

  invite(actor: Actor, id: string, origin: string): Promise<InvitationView> {
    return this.change(actor, async (manager) => {
      await this.record('password.invite', actor, await findAdmin(id, manager), manager);
      return (await issueInvitations([id], actor, origin, manager))[0]!;
    });
  }

  remove(actor: Actor, id: string): Promise<void> {
    return this.change(actor, async (manager) => {
      const account = await findAdmin(id, manager);
      if (!(await this.anotherCanSignIn(id, manager)))
        throw new Conflict('id', 'This is the last platform admin who can sign in, and cannot be removed.');
      await manager.delete(Account, { id });
      await this.record('platform-admin.delete', actor, account, manager);
    });
  }

  private async anotherCanSignIn(id: string, manager: EntityManager): Promise<boolean> {
    for (const other of await manager.findBy(Account, { id: Not(id), userId: IsNull() })) {
      if ((await this.methods.ofAccount(other.id, true, manager)).length > 0) return true;
    }
    return false;
  }

  private change<T>(actor: Actor, work: (manager: EntityManager) => Promise<T>): Promise<T> {
    return this.database.transaction(async (manager) => {
      await lockPlatformAdmins(manager);
      await actor.recheck?.(manager);
      return work(manager);
    });
  }

  private record(
    action: string,
    actor: Actor,
    { id, adminName }: Account,
    manager: EntityManager,
  ): Promise<void> {
    return this.audit.record(null, actor, manager, { action, target: { id, name: adminName! } });
  }
}

async function findAdmin(id: string, manager: EntityManager): Promise<Account> {
  const account = isUuid(id) && (await manager.findOneBy(Account, { id, userId: IsNull() }));
  if (!account) throw new NotFound('There is no such platform admin.');
  return account;
}
