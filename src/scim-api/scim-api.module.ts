import { Module } from '@nestjs/common';
import { ScimTokensModule } from '../scim-tokens/scim-tokens.module.js';
import { DiscoveryController } from './discovery/discovery.controller.js';
import { ScimGroupsController } from './groups/scim-groups.controller.js';
import { FallbackController } from './http/fallback.controller.js';
import { Connections } from './paging/connections.js';
import { Cursors } from './paging/cursors.js';
import { Pager } from './paging/pager.js';
import { Syncs } from './paging/syncs.js';
import { Walks } from './paging/walks.js';
import { Matches } from './reading/matches.js';
import { PageReader } from './reading/page-reader.js';
import { ReadAhead } from './reading/read-ahead.js';
import { Runs } from './reading/runs.js';
import { Resources } from './resources/resources.js';
import { ScimUsersController } from './users/scim-users.controller.js';

@Module({
  imports: [ScimTokensModule],
  // Routes match in this order, so the fallback is last.
  controllers: [ScimUsersController, ScimGroupsController, DiscoveryController, FallbackController],
  providers: [Resources, Pager, Cursors, Walks, Syncs, Connections, PageReader, ReadAhead, Matches, Runs],
})
export class ScimApiModule {}
