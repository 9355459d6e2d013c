import { Body, Controller, Get, Post, Put, Query, Req } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse } from '@nestjs/swagger';
import type { Request } from 'express';
import { Access } from '../platform/access/access.decorator.js';
import {
  type Actor,
  type AdmittedRequest,
  CurrentActor,
  CurrentTenant,
  type Tenant,
} from '../platform/access/caller.js';
import { Settings } from '../platform/config/settings.js';
import { type Listing, mapListing } from '../platform/database/listing.js';
import { Field, OptionalField } from '../platform/http/field.decorator.js';
import { ApiListing, ListQuery } from '../platform/http/list-query.js';
import { originOf } from '../platform/http/origin.js';
import type { Organization } from './organization.entity.js';
import { OrganizationsService } from './organizations.service.js';
import { scimEndpoint } from './scim-endpoint.js';

class NewOrganizationBody {
  @Field('string', { description: 'The slug in URLs' }) name!: string;
  @OptionalField('string') displayName?: string;
}

export class OrganizationView {
  @Field('string') name!: string;
  @Field('string') displayName!: string;
  @Field('boolean') scimEnabled!: boolean;
  @Field('time') created!: string;
}

export class ScimSwitch {
  @Field('boolean') enabled!: boolean;
  @OptionalField('string', { description: 'Always in the answer; ignored in a request' }) endpoint?: string;
}

function view({ name, displayName, scimEnabled, createdAt }: Organization): OrganizationView {
  return { name, displayName, scimEnabled, created: createdAt.toISOString() };
}

@Controller('api/organizations')
@Access('admin')
export class OrganizationsController {
  constructor(
    private readonly organizations: OrganizationsService,
    private readonly settings: Settings,
  ) {}

  @Get()
  @ApiListing(OrganizationView)
  async list(@Req() request: AdmittedRequest, @Query() query: ListQuery): Promise<Listing<OrganizationView>> {
    return mapListing(await this.organizations.list(request.tenant ?? null, query), view);
  }

  @Post()
  @Access('platform-admin')
  @ApiCreatedResponse({ type: OrganizationView })
  async create(@CurrentActor() actor: Actor, @Body() body: NewOrganizationBody): Promise<OrganizationView> {
    return view(await this.organizations.create(actor, body));
  }

  @Get(':organization')
  @ApiOkResponse({ type: OrganizationView })
  async get(@CurrentTenant() tenant: Tenant): Promise<OrganizationView> {
    return view(await this.organizations.get(tenant.name));
  }

  @Get(':organization/scim')
  @ApiOkResponse({ type: ScimSwitch })
  async getScim(@CurrentTenant() tenant: Tenant, @Req() request: Request): Promise<ScimSwitch> {
    const { scimEnabled } = await this.organizations.get(tenant.name);
    return { enabled: scimEnabled, endpoint: scimEndpoint(tenant, originOf(request, this.settings)) };
  }

  @Put(':organization/scim')
  @ApiOkResponse({ type: ScimSwitch })
  async setScim(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Body() body: ScimSwitch,
    @Req() request: Request,
  ): Promise<ScimSwitch> {
    await this.organizations.setScimEnabled(tenant, actor, body.enabled);
    return this.getScim(tenant, request);
  }
}
