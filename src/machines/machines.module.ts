import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AuditModule } from '../audit/audit.module.js';
import { ClusterModule } from '../cluster/cluster.module.js';
import { OrganizationsModule } from '../organizations/organizations.module.js';
import { ObservabilityModule } from '../platform/observability/observability.module.js';
import { EnrolmentToken } from './enrolment/enrolment-token.entity.js';
import { EnrolmentTokenGuard } from './enrolment/enrolment-token.guard.js';
import { EnrolmentTokensController } from './enrolment/enrolment-tokens.controller.js';
import { EnrolmentTokensService } from './enrolment/enrolment-tokens.service.js';
import { EnrolmentController } from './enrolment/enrolment.controller.js';
import { EnrolmentService } from './enrolment/enrolment.service.js';
import { GroupLoginsController } from './groups/group-logins.controller.js';
import { MachineGroup } from './groups/machine-group.entity.js';
import { MachineGroupsController } from './groups/machine-groups.controller.js';
import { MachineGroupsService } from './groups/machine-groups.service.js';
import { UserAccessController } from './groups/user-access.controller.js';
import { AccessAtTimeService } from './history/access-at-time.service.js';
import { AccessHistoryController } from './history/access-history.controller.js';
import { LockOutController } from './lock-out/lock-out.controller.js';
import { LockOut, LockOutConfirmation } from './lock-out/lock-out.entity.js';
import { LockOutsService } from './lock-out/lock-outs.service.js';
import { ForgetSilentMachines } from './status/forget-silent-machines.js';
import { MachineMetrics } from './status/machine-metrics.js';
import { Machine } from './status/machine.entity.js';
import { MachinesController } from './status/machines.controller.js';
import { MachinesService } from './status/machines.service.js';
import { LastSeen } from './sync/last-seen.js';
import { MachineReports } from './sync/machine-reports.js';
import { MachineSnapshots } from './sync/machine-snapshots.js';
import { MachineSyncController } from './sync/machine-sync.controller.js';
import { MachineGuard } from './sync/machine.guard.js';
import { WaitingMachines } from './sync/waiting-machines.js';

@Module({
  imports: [
    TypeOrmModule.forFeature([MachineGroup, EnrolmentToken, Machine, LockOut, LockOutConfirmation]),
    AuditModule,
    ClusterModule,
    ObservabilityModule,
    OrganizationsModule,
  ],
  controllers: [
    MachineGroupsController,
    GroupLoginsController,
    UserAccessController,
    EnrolmentTokensController,
    EnrolmentController,
    MachinesController,
    MachineSyncController,
    LockOutController,
    AccessHistoryController,
  ],
  providers: [
    MachineGroupsService,
    EnrolmentTokensService,
    EnrolmentTokenGuard,
    EnrolmentService,
    MachinesService,
    MachineMetrics,
    ForgetSilentMachines,
    MachineGuard,
    LastSeen,
    MachineSnapshots,
    WaitingMachines,
    MachineReports,
    LockOutsService,
    AccessAtTimeService,
  ],
})
export class MachinesModule {}
