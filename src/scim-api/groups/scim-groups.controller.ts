import { Get, Param, Req, UseInterceptors } from '@nestjs/common';
import { ApiOperation } from '@nestjs/swagger';
import type { ScimRequest } from '../../scim-tokens/scim-token.guard.js';
import { ApiResource, ApiResourceList } from '../resources/openapi.js';
import { ListResponseInterceptor } from '../http/list-response.interceptor.js';
import { ScimController } from '../http/scim-controller.decorator.js';
import type { ResourcePage, ScimDocument } from '../http/scim-document.js';
import { ResourceReader } from '../resources/resource-reader.js';
import { groupScope } from './group-scope.js';
import { GROUP } from './group-type.js';

@ScimController()
export class ScimGroupsController {
  constructor(private readonly resources: ResourceReader) {}

  @Get('Groups')
  @ApiOperation({ summary: 'List groups through SCIM' })
  @UseInterceptors(ListResponseInterceptor)
  @ApiResourceList(GROUP, 'excludeInactiveUsers', 'includeVirtualUserGroups')
  list(@Req() request: ScimRequest): Promise<ResourcePage> {
    return this.resources.list(request, groupScope);
  }

  @Get('Groups/:id')
  @ApiOperation({ summary: 'Get a group through SCIM' })
  @ApiResource(GROUP, 'excludeInactiveUsers')
  get(@Req() request: ScimRequest, @Param('id') id: string): Promise<ScimDocument> {
    return this.resources.one(request, groupScope, id);
  }
}
