import { Body, Controller, Delete, Get, HttpCode, Param, Post } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Access, CookieOnly, ORGANIZATION_ROUTE } from '../../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../../platform/access/caller.js';
import { EnrolmentTokenView, NewEnrolmentTokenBody, NewEnrolmentTokenView } from './enrolment-token.dto.js';
import { EnrolmentTokensService } from './enrolment-tokens.service.js';

@Controller(`${ORGANIZATION_ROUTE}/machine-groups/:machineGroupId/enrolment-tokens`)
@Access('admin')
export class EnrolmentTokensController {
  constructor(private readonly tokens: EnrolmentTokensService) {}

  @Get()
  @ApiOperation({ summary: "List a machine group's enrolment tokens" })
  @ApiOkResponse({ type: [EnrolmentTokenView] })
  list(
    @CurrentTenant() tenant: Tenant,
    @Param('machineGroupId') machineGroupId: string,
  ): Promise<EnrolmentTokenView[]> {
    return this.tokens.list(tenant, machineGroupId);
  }

  @Post()
  @ApiOperation({ summary: 'Create an enrolment token' })
  @CookieOnly()
  @ApiCreatedResponse({ type: NewEnrolmentTokenView })
  create(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('machineGroupId') machineGroupId: string,
    @Body() body: NewEnrolmentTokenBody,
  ): Promise<NewEnrolmentTokenView> {
    return this.tokens.create(tenant, actor, machineGroupId, body);
  }

  @Delete(':enrolmentTokenId')
  @ApiOperation({ summary: 'Revoke an enrolment token' })
  @HttpCode(204)
  revoke(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('machineGroupId') machineGroupId: string,
    @Param('enrolmentTokenId') id: string,
  ): Promise<void> {
    return this.tokens.revoke(tenant, actor, machineGroupId, id);
  }
}
