import { Controller, Get, Param } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import type { EntityManager } from 'typeorm';
import { Access, ORGANIZATION_ROUTE } from '../../platform/access/access.decorator.js';
import { CurrentTenant, type Tenant } from '../../platform/access/caller.js';
import { Database } from '../../platform/database/database.js';
import { Field, OptionalField } from '../../platform/http/field.decorator.js';
import { ScimTokensService } from '../../scim-tokens/scim-tokens.service.js';
import { findUser } from '../../users/find-user.js';
import { admittedThrough, tokenConsumers } from './consumer.js';

export class AdmissionView {
  @Field('string') tokenId!: string;
  @Field('string', { description: "The token's name" }) name!: string;
  @OptionalField('strings', { description: 'The groups that it asks for' }) groups?: readonly string[];

  @Field('strings', { description: "The user's groups that let them in; empty if it admits everyone" })
  through!: string[];

  @Field('boolean', { description: 'False while only its limit is known' }) hasSynced!: boolean;
}

@Controller(`${ORGANIZATION_ROUTE}/users/:userId/consumers`)
@Access('admin')
export class AdmissionsController {
  constructor(
    private readonly database: Database,
    private readonly tokens: ScimTokensService,
  ) {}

  @Get()
  @ApiOperation({ summary: 'List the SCIM tokens whose clusters admit a user' })
  @ApiOkResponse({ type: [AdmissionView], description: 'The consumers that admit this user' })
  list(@CurrentTenant() tenant: Tenant, @Param('userId') id: string): Promise<AdmissionView[]> {
    return this.database.transaction((manager) => this.read(tenant, id, manager), { snapshot: true });
  }

  private async read(tenant: Tenant, id: string, manager: EntityManager): Promise<AdmissionView[]> {
    const user = await findUser(tenant, id, manager);
    if (!user.active) return [];
    const held = await manager.query<{ seq: number; name: string }[]>(
      `SELECT seq, display_name AS name FROM groups
       WHERE organization_id = $1 AND seq IN (SELECT group_seq FROM memberships WHERE user_seq = $2) ORDER BY name`,
      [tenant.id, user.seq],
    );
    const tokens = await this.tokens.list(tenant, manager);
    return (await tokenConsumers(tenant, tokens, manager)).flatMap(({ label, rules }) => {
      const { id: tokenId, name, syncs } = tokens.find((token) => token.id === label.tokenId)!;
      const through = admittedThrough(rules, held)?.map((group) => group.name);
      return through ? { tokenId, name, groups: label.groups, through, hasSynced: syncs.length > 0 } : [];
    });
  }
}
