import { Inject, Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Tenant } from '../../platform/access/caller.js';
import { Settings } from '../../platform/config/settings.js';
import { hasPasskeySql } from '../passkeys/relying-party.js';
import type { SignInMethod } from '../principal.js';
import { SINGLE_SIGN_ON, type SingleSignOn } from '../single-sign-on.js';

export interface UserSignInMethods {
  id: string;
  userName: string;
  /** The methods that they have set up, and that the organization allows. */
  methods: SignInMethod[];
  /** False if their only methods may no longer work, like a link to a provider whose settings have changed since. */
  hasTestedMethod: boolean;
}

/** The one place that decides whether an active user or a platform admin can sign in, and how. */
@Injectable()
export class SignInMethods {
  constructor(
    @Inject(SINGLE_SIGN_ON) private readonly singleSignOn: SingleSignOn,
    private readonly settings: Settings,
  ) {}

  /** The active admins, in order of name. */
  ofAdmins(tenant: Tenant, passwordsAllowed: boolean, manager: EntityManager): Promise<UserSignInMethods[]> {
    return this.find(`u.organization_id = $1 AND u.role = 'admin'`, tenant.id, passwordsAllowed, manager);
  }

  async ofUser(userId: string, passwordsAllowed: boolean, manager: EntityManager): Promise<SignInMethod[]> {
    const [user] = await this.find('u.id = $1', userId, passwordsAllowed, manager);
    return user?.methods ?? [];
  }

  async ofAccount(
    accountId: string,
    passwordsAllowed: boolean,
    manager: EntityManager,
  ): Promise<SignInMethod[]> {
    const [account] = await manager.query<{ methods: SignInMethod[] }[]>(
      `SELECT ${this.methodsSql(passwordsAllowed)} AS methods
       FROM accounts a LEFT JOIN users u ON u.id = a.user_id WHERE a.id = $1`,
      [accountId],
    );
    return account?.methods ?? [];
  }

  /** For each method, SQL conditions on the user `u` and their account `a`. A new method needs only a new entry. */
  private conditions(passwordsAllowed: boolean): Record<SignInMethod, { usable: string; tested?: string }> {
    return {
      password: { usable: passwordsAllowed ? 'a.password_hash IS NOT NULL' : 'false' },
      passkey: { usable: passwordsAllowed ? hasPasskeySql('a.id', this.settings.publicUrl) : 'false' },
      sso: { usable: this.singleSignOn.linkedSql('u.id'), tested: this.singleSignOn.testedLinkSql('u.id') },
    };
  }

  private methodsSql(passwordsAllowed: boolean): string {
    const methods = Object.entries(this.conditions(passwordsAllowed)).map(
      ([method, { usable }]) => `CASE WHEN ${usable} THEN '${method}' END`,
    );
    return `array_remove(ARRAY[${methods.join()}], NULL)`;
  }

  private find(
    where: string,
    value: string | number,
    passwordsAllowed: boolean,
    manager: EntityManager,
  ): Promise<UserSignInMethods[]> {
    const conditions = Object.values(this.conditions(passwordsAllowed));
    const anyTested = conditions.map(({ usable, tested = usable }) => tested).join(' OR ');
    return manager.query(
      `SELECT u.id, u.user_name AS "userName", ${this.methodsSql(passwordsAllowed)} AS methods,
         ${anyTested} AS "hasTestedMethod"
       FROM users u LEFT JOIN accounts a ON a.user_id = u.id
       WHERE ${where} AND u.active AND (u.expires_at IS NULL OR u.expires_at > now())
       ORDER BY fold_case(u.user_name)`,
      [value],
    );
  }
}
