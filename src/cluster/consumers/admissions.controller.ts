import { Controller, Get, Param } from '@nestjs/common';
import { ApiOkResponse } from '@nestjs/swagger';
import type { EntityManager } from 'typeorm';
import { Access, ORGANIZATION_ROUTE } from '../../platform/access/access.decorator.js';
import { CurrentTenant, type Tenant } from '../../platform/access/caller.js';
import { Database } from '../../platform/database/database.js';
import { Field, OptionalField } from '../../platform/http/field.decorator.js';
import { ScimTokensService } from '../../scim-tokens/scim-tokens.service.js';
import { namedGroupsSql } from '../../scim-tokens/visibility.js';
import { findUser } from '../../users/find-user.js';
import { type Consumer, consumersOf, readAdmitted } from './consumer.js';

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
  @ApiOkResponse({ type: [AdmissionView], description: 'The consumers that admit this user' })
  list(@CurrentTenant() tenant: Tenant, @Param('userId') id: string): Promise<AdmissionView[]> {
    return this.database.transaction(
      async (manager) => {
        const { seq } = await findUser(tenant, id, manager);
        const admissions: AdmissionView[] = [];
        for (const consumer of consumersOf(await this.tokens.list(tenant, manager))) {
          const { token, groups } = consumer;
          const through = await admittingGroups(tenant, consumer, seq, manager);
          const hasSynced = token.syncs.length > 0;
          if (through) admissions.push({ tokenId: token.id, name: token.name, groups, through, hasSynced });
        }
        return admissions;
      },
      { snapshot: true },
    );
  }
}

/** The user's groups among those that the consumer asks for, or else is limited to. Nothing if they are not admitted. */
async function admittingGroups(
  tenant: Tenant,
  consumer: Consumer,
  userSeq: number,
  manager: EntityManager,
): Promise<string[] | undefined> {
  const { token, groups } = consumer;
  const [row] = await readAdmitted<{ through: string[] }>(tenant, consumer, manager, (sql) => {
    const admits = groups
      ? `g.seq = ANY (${namedGroupsSql(tenant, groups, sql)})`
      : `g.id = ANY (${sql.add(token.groupIds, 'uuid[]')})`;
    return {
      columns: `ARRAY(
        SELECT g.display_name FROM memberships m JOIN groups g ON (g.organization_id, g.seq) = (m.organization_id, m.group_seq)
        WHERE m.user_seq = u.seq AND ${admits} ORDER BY 1) AS through`,
      where: `u.seq = ${sql.add(userSeq, 'bigint')}`,
    };
  });
  return row?.through;
}
