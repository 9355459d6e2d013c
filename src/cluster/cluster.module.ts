import { Module } from '@nestjs/common';
import { ObservabilityModule } from '../platform/observability/observability.module.js';
import { ScimTokensModule } from '../scim-tokens/scim-tokens.module.js';
import { ClusterController } from './cluster.controller.js';
import { ClusterService } from './cluster.service.js';
import { NodeScriptsController } from './node/node-scripts.controller.js';
import { SnapshotController } from './snapshot/snapshot.controller.js';
import { Snapshots } from './snapshot/snapshots.js';

@Module({
  imports: [ScimTokensModule, ObservabilityModule],
  controllers: [ClusterController, NodeScriptsController, SnapshotController],
  providers: [ClusterService, Snapshots],
  exports: [Snapshots],
})
export class ClusterModule {}
