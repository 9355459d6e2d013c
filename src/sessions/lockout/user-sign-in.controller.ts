import { Controller, Get, Param } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Access, ORGANIZATION_ROUTE } from '../../platform/access/access.decorator.js';
import { CurrentTenant, type Tenant } from '../../platform/access/caller.js';
import { Database } from '../../platform/database/database.js';
import { Field } from '../../platform/http/field.decorator.js';
import { findUser } from '../../users/find-user.js';
import { Account } from '../account.entity.js';
import type { SignInMethod } from '../principal.js';
import { SignInPolicies } from '../sign-in-policies.js';
import { SignInMethods } from './sign-in-methods.js';

export class UserSignInView {
  @Field('strings', { description: 'How they can sign in now: any of password, passkey and sso' })
  methods!: SignInMethod[];

  @Field('boolean', {
    description:
      'True if they have signed in through an invitation or an email address that came from an API key',
  })
  promotionRemovesCredentials!: boolean;
}

@Controller(`${ORGANIZATION_ROUTE}/users/:userId/sign-in`)
@Access('admin')
export class UserSignInController {
  constructor(
    private readonly database: Database,
    private readonly methods: SignInMethods,
    private readonly policies: SignInPolicies,
  ) {}

  @Get()
  @ApiOperation({ summary: 'Get the ways in which a user can sign in' })
  @ApiOkResponse({ type: UserSignInView })
  async get(@CurrentTenant() tenant: Tenant, @Param('userId') userId: string): Promise<UserSignInView> {
    const { manager } = this.database;
    const { id } = await findUser(tenant, userId, manager);
    return {
      methods: await this.methods.ofUser(id, await this.policies.allowsPasswords(tenant), manager),
      promotionRemovesCredentials: await manager.existsBy(Account, { userId: id, viaKeyOrManager: true }),
    };
  }
}
