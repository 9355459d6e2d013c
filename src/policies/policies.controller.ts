import { Controller, Delete, Get, HttpCode, Param, Post, Req } from '@nestjs/common';
import { ApiBody, ApiOkResponse, ApiOperation, ApiParam } from '@nestjs/swagger';
import type { Request } from 'express';
import { Access, CookieOnly, ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../platform/access/caller.js';
import { PoliciesService } from './policies.service.js';
import { POLICY_NAMES, type PolicyName, policyNamed, type PolicyValues } from './policy-rules.js';

/** The policies that are set, in ACTIVATE's shape. */
export type PoliciesView = {
  [Name in PolicyName]?: { name: Name; level: 'organization'; value: Required<PolicyValues>[Name] };
};

const VALUE = { oneOf: [{ type: 'integer' }, { type: 'boolean' }] };

const ANSWER = {
  description: 'The policies that are set, by name',
  schema: {
    type: 'object',
    additionalProperties: {
      type: 'object',
      properties: { name: { type: 'string' }, level: { type: 'string' }, value: VALUE },
    },
  },
};

@Controller(`${ORGANIZATION_ROUTE}/policies`)
@Access('admin')
export class PoliciesController {
  constructor(private readonly policies: PoliciesService) {}

  @Get()
  @ApiOperation({ summary: 'Get the policies that are set' })
  @ApiOkResponse(ANSWER)
  async list(@CurrentTenant() tenant: Tenant): Promise<PoliciesView> {
    const values: [string, unknown][] = Object.entries(await this.policies.of(tenant));
    return Object.fromEntries(values.map(([name, value]) => [name, { name, level: 'organization', value }]));
  }

  @Post(':policy')
  @ApiOperation({ summary: 'Set a policy' })
  @CookieOnly()
  @HttpCode(200)
  @ApiParam({ name: 'policy', enum: POLICY_NAMES })
  @ApiBody({ schema: VALUE, description: 'The bare value' })
  @ApiOkResponse(ANSWER)
  async set(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('policy') name: string,
    @Req() { body }: Request,
  ): Promise<PoliciesView> {
    await this.policies.set(tenant, actor, policyNamed(name), body);
    return this.list(tenant);
  }

  @Delete(':policy')
  @ApiOperation({ summary: 'Remove a policy' })
  @CookieOnly()
  @HttpCode(204)
  remove(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('policy') name: string,
  ): Promise<void> {
    return this.policies.remove(tenant, actor, policyNamed(name));
  }
}
