import { Body, Controller, Delete, Get, HttpCode, Patch, Post, Put, Query, Req } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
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
import { InvalidInput } from '../platform/errors/domain-errors.js';
import { Field, OptionalField } from '../platform/http/field.decorator.js';
import { ApiListing, ListQuery } from '../platform/http/list-query.js';
import { originOf } from '../platform/http/origin.js';
import type { Organization } from './organization.entity.js';
import { OrganizationsService, settingsOf } from './organizations.service.js';
import { scimEndpoint } from './scim-endpoint.js';

class NewOrganizationBody {
  @Field('string', { description: 'The slug in URLs' }) name!: string;
  @OptionalField('string') displayName?: string;
}

class IdRangeField {
  @Field('integer') first!: number;
  @Field('integer') last!: number;
}

const ID_RANGES = { description: 'Where UIDs and GIDs are allocated from, the lowest first' };

export class OrganizationPatchBody {
  @OptionalField('string') displayName?: string;
  @OptionalField([IdRangeField], ID_RANGES) idRanges?: IdRangeField[];
}

export class OrganizationView {
  @Field('string') name!: string;
  @Field('string') displayName!: string;
  @Field('boolean') scimEnabled!: boolean;
  @Field([IdRangeField], ID_RANGES) idRanges!: IdRangeField[];
  @Field('time') created!: string;
}

export class ScimSwitch {
  @Field('boolean') enabled!: boolean;
  @OptionalField('string', { description: 'Always in the answer; ignored in a request' }) endpoint?: string;
}

function view(organization: Organization): OrganizationView {
  const { name, scimEnabled, createdAt } = organization;
  return { name, ...settingsOf(organization), scimEnabled, created: createdAt.toISOString() };
}

@Controller('api/organizations')
@Access('admin')
export class OrganizationsController {
  constructor(
    private readonly organizations: OrganizationsService,
    private readonly settings: Settings,
  ) {}

  @Get()
  @ApiOperation({ summary: 'List the organizations that you administer' })
  @ApiListing(OrganizationView)
  async list(@Req() request: AdmittedRequest, @Query() query: ListQuery): Promise<Listing<OrganizationView>> {
    return mapListing(await this.organizations.list(request.tenant ?? null, query), view);
  }

  @Post()
  @ApiOperation({ summary: 'Create an organization' })
  @Access('platform-admin')
  @ApiCreatedResponse({ type: OrganizationView })
  async create(@CurrentActor() actor: Actor, @Body() body: NewOrganizationBody): Promise<OrganizationView> {
    return view(await this.organizations.create(actor, body));
  }

  @Get(':organization')
  @ApiOperation({ summary: 'Get an organization' })
  @ApiOkResponse({ type: OrganizationView })
  async get(@CurrentTenant() tenant: Tenant): Promise<OrganizationView> {
    return view(await this.organizations.get(tenant.name));
  }

  @Patch(':organization')
  @ApiOperation({ summary: "Change an organization's display name or ID ranges" })
  @ApiOkResponse({ type: OrganizationView })
  async update(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Body() body: OrganizationPatchBody,
  ): Promise<OrganizationView> {
    return view(await this.organizations.update(tenant, actor, body));
  }

  @Delete(':organization')
  @ApiOperation({ summary: 'Delete an organization with everything in it' })
  @Access('platform-admin')
  @HttpCode(204)
  remove(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Query('name') name: unknown,
  ): Promise<void> {
    if (name !== tenant.name) {
      throw new InvalidInput('name', `must repeat the organization's name, as in ?name=${tenant.name}`);
    }
    return this.organizations.remove(tenant, actor);
  }

  @Get(':organization/scim')
  @ApiOperation({ summary: 'Get the SCIM endpoint, and whether it is on' })
  @ApiOkResponse({ type: ScimSwitch })
  async getScim(@CurrentTenant() tenant: Tenant, @Req() request: Request): Promise<ScimSwitch> {
    const { scimEnabled } = await this.organizations.get(tenant.name);
    return { enabled: scimEnabled, endpoint: scimEndpoint(tenant, originOf(request, this.settings)) };
  }

  @Put(':organization/scim')
  @ApiOperation({ summary: 'Turn SCIM on or off' })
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
