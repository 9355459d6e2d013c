import { Get, Param, Req, UseInterceptors } from '@nestjs/common';
import { ApiOperation } from '@nestjs/swagger';
import { Settings } from '../../platform/config/settings.js';
import { Forbidden, NotFound } from '../../platform/errors/domain-errors.js';
import type { ScimRequest } from '../../scim-tokens/scim-token.guard.js';
import { GROUP } from '../groups/group-type.js';
import { ListResponseInterceptor } from '../http/list-response.interceptor.js';
import { ScimController } from '../http/scim-controller.decorator.js';
import { documentOf, pageOf, type ResourcePage, type ScimDocument } from '../http/scim-document.js';
import { parseScimParameters } from '../query/scim-parameters.js';
import { endpointOf } from '../resources/resource-reader.js';
import { USER } from '../users/user-type.js';
import { describeResourceType, describeSchema, describeService } from './descriptions.js';

const TYPES = [USER, GROUP];
const SCHEMAS = TYPES.flatMap(({ schema, extension }) => [schema, extension]);

@ScimController()
export class DiscoveryController {
  constructor(private readonly settings: Settings) {}

  @Get('ServiceProviderConfig')
  @ApiOperation({ summary: 'Get the SCIM features that are supported' })
  service(@Req() request: ScimRequest): ScimDocument {
    return documentOf(describeService(this.endpoint(request)));
  }

  @Get('ResourceTypes')
  @ApiOperation({ summary: 'List the SCIM resource types' })
  @UseInterceptors(ListResponseInterceptor)
  resourceTypes(@Req() request: ScimRequest): ResourcePage {
    const endpoint = this.endpoint(request);
    return pageOf(TYPES.map((type) => describeResourceType(type, endpoint)));
  }

  @Get('ResourceTypes/:name')
  @ApiOperation({ summary: 'Get a SCIM resource type' })
  resourceType(@Req() request: ScimRequest, @Param('name') name: string): ScimDocument {
    const type = TYPES.find((candidate) => candidate.name.toLowerCase() === name.toLowerCase());
    if (!type) throw new NotFound('There is no such resource type.');
    return documentOf(describeResourceType(type, this.endpoint(request)));
  }

  @Get('Schemas')
  @ApiOperation({ summary: 'List the SCIM schemas' })
  @UseInterceptors(ListResponseInterceptor)
  schemas(@Req() request: ScimRequest): ResourcePage {
    const endpoint = this.endpoint(request);
    return pageOf(SCHEMAS.map((schema) => describeSchema(schema, endpoint)));
  }

  @Get('Schemas/:urn')
  @ApiOperation({ summary: 'Get a SCIM schema' })
  schema(@Req() request: ScimRequest, @Param('urn') urn: string): ScimDocument {
    const schema = SCHEMAS.find((candidate) => candidate.urn.toLowerCase() === urn.toLowerCase());
    if (!schema) throw new NotFound('There is no such schema.');
    return documentOf(describeSchema(schema, this.endpoint(request)));
  }

  /**
   * RFC 7644 §4: these endpoints ignore paging, and refuse a filter so that a client cannot assume that it matched.
   */
  private endpoint(request: ScimRequest): string {
    if (parseScimParameters(request.url).text('filter') !== undefined) {
      throw new Forbidden('The discovery endpoints do not support filters. Remove the parameter filter.');
    }
    return endpointOf(request, this.settings);
  }
}
