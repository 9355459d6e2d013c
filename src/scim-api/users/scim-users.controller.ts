import { Get, Param, Req, UseInterceptors } from '@nestjs/common';
import { ApiOperation } from '@nestjs/swagger';
import type { ScimRequest } from '../../scim-tokens/scim-token.guard.js';
import { ApiResource, ApiResourceList } from '../resources/openapi.js';
import { ListResponseInterceptor } from '../http/list-response.interceptor.js';
import { ScimController } from '../http/scim-controller.decorator.js';
import type { ResourcePage, ScimDocument } from '../http/scim-document.js';
import { ResourceReader } from '../resources/resource-reader.js';
import { userScope } from './user-scope.js';
import { USER } from './user-type.js';

@ScimController()
export class ScimUsersController {
  constructor(private readonly resources: ResourceReader) {}

  @Get('Users')
  @ApiOperation({ summary: 'List users through SCIM' })
  @UseInterceptors(ListResponseInterceptor)
  @ApiResourceList(USER, 'groups', 'asciiNames')
  list(@Req() request: ScimRequest): Promise<ResourcePage> {
    return this.resources.list(request, userScope);
  }

  @Get('Users/:id')
  @ApiOperation({ summary: 'Get a user through SCIM' })
  @ApiResource(USER, 'groups', 'asciiNames')
  get(@Req() request: ScimRequest, @Param('id') id: string): Promise<ScimDocument> {
    return this.resources.one(request, userScope, id);
  }
}
