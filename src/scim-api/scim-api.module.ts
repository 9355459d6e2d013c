import { Module } from '@nestjs/common';
import { ScimTokensModule } from '../scim-tokens/scim-tokens.module.js';
import { DiscoveryController } from './discovery/discovery.controller.js';
import { ScimGroupsController } from './groups/scim-groups.controller.js';
import { FallbackController } from './http/fallback.controller.js';
import { ConnectionStates } from './paging/connection-states.js';
import { Cursors } from './paging/cursors.js';
import { Pager } from './paging/pager.js';
import { SyncRecorder } from './paging/sync-recorder.js';
import { WalkStore } from './paging/walks.js';
import { MatchCache } from './reading/match-cache.js';
import { PageReader } from './reading/page-reader.js';
import { ReadAhead } from './reading/read-ahead.js';
import { JsonChunkCache } from './reading/json-chunk-cache.js';
import { ResourceReader } from './resources/resource-reader.js';
import { ScimUsersController } from './users/scim-users.controller.js';

@Module({
  imports: [ScimTokensModule],
  // Routes match in this order, so the fallback is last.
  controllers: [ScimUsersController, ScimGroupsController, DiscoveryController, FallbackController],
  providers: [
    ResourceReader,
    Pager,
    Cursors,
    WalkStore,
    SyncRecorder,
    ConnectionStates,
    PageReader,
    ReadAhead,
    MatchCache,
    JsonChunkCache,
  ],
})
export class ScimApiModule {}
