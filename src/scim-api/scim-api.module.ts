import { Module } from '@nestjs/common';
import { DiscoveryController } from './discovery/discovery.controller.js';
import { ScimGroupsController } from './groups/scim-groups.controller.js';
import { FallbackController } from './http/fallback.controller.js';
import { Connections } from './paging/connections.js';
import { Cursors } from './paging/cursors.js';
import { Pager } from './paging/pager.js';
import { Walks } from './paging/walks.js';
import { MatchLists } from './reading/match-lists.js';
import { PageReader } from './reading/page-reader.js';
import { ReadAhead } from './reading/read-ahead.js';
import { Runs } from './reading/runs.js';
import { Resources } from './resources/resources.js';
import { ScimUsersController } from './users/scim-users.controller.js';

@Module({
  // Routes match in this order, so the fallback is last.
  controllers: [ScimUsersController, ScimGroupsController, DiscoveryController, FallbackController],
  providers: [Resources, Pager, Cursors, Walks, Connections, ReadAhead, PageReader, MatchLists, Runs],
})
export class ScimApiModule {}
