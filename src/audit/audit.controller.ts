import { Controller, Get, Query } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { Access, ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import { CurrentTenant, type Tenant } from '../platform/access/caller.js';
import { type Listing, mapListing } from '../platform/database/listing.js';
import { Field } from '../platform/http/field.decorator.js';
import { ApiListing, ListQuery, TextParameter } from '../platform/http/list-query.js';
import type { AuditEvent } from './audit-event.entity.js';
import { AuditService } from './audit.service.js';

class AuditQuery extends ListQuery {
  @TextParameter("Part of the actor's name, or their id") actor?: string;
  @TextParameter('An action such as user.create, or a subject such as user') action?: string;
}

class Party {
  @Field('string', { nullable: true }) id!: string | null;
  @Field('string') name!: string;
}

class ActingParty extends Party {
  @Field(['platform-admin', 'user', 'command', 'anonymous']) kind!: string;
  @Field('string', { nullable: true }) address!: string | null;
}

export class AuditEventView {
  @Field('integer') id!: number;
  @Field('time') at!: string;
  @Field(ActingParty) actor!: ActingParty;
  @Field('string') action!: string;
  @Field(Party, { nullable: true }) target!: Party | null;
  @ApiProperty({ type: 'object', additionalProperties: true }) details!: object;
}

function view(event: AuditEvent): AuditEventView {
  return {
    id: event.id,
    at: event.at.toISOString(),
    actor: { kind: event.actorKind, id: event.actorId, name: event.actorName, address: event.address },
    action: event.action,
    target: event.targetName === null ? null : { id: event.targetId, name: event.targetName },
    details: event.details,
  };
}

@Controller()
export class AuditController {
  constructor(private readonly audit: AuditService) {}

  @Get(`${ORGANIZATION_ROUTE}/audit`)
  @Access('admin')
  @ApiListing(AuditEventView)
  async list(@CurrentTenant() tenant: Tenant, @Query() query: AuditQuery): Promise<Listing<AuditEventView>> {
    return mapListing(await this.audit.list(tenant, query), view);
  }

  @Get('api/audit')
  @Access('platform-admin')
  @ApiListing(AuditEventView)
  async listPlatform(@Query() query: AuditQuery): Promise<Listing<AuditEventView>> {
    return mapListing(await this.audit.list(null, query), view);
  }
}
