import { type DynamicModule, Module, type ModuleMetadata, type Type } from '@nestjs/common';
import { APP_FILTER, APP_PIPE } from '@nestjs/core';
import { AccessModule } from './platform/access/access.module.js';
import { AdminAppModule } from './admin-app/admin-app.module.js';
import { AuditModule } from './audit/audit.module.js';
import { ClusterModule } from './cluster/cluster.module.js';
import { ConfigModule } from './platform/config/config.module.js';
import type { Settings } from './platform/config/settings.js';
import type { MigrationClass } from './platform/database/data-source.js';
import { DatabaseModule } from './platform/database/database.module.js';
import { GroupsModule } from './groups/groups.module.js';
import { HooksModule } from './hooks.js';
import type { WriteHook } from './organizations/write-hooks.js';
import { MachinesModule } from './machines/machines.module.js';
import { MailModule } from './mail/mail.module.js';
import { ApiErrorFilter } from './platform/http/api-error.filter.js';
import { InputPipe } from './platform/http/input.pipe.js';
import { ObservabilityModule } from './platform/observability/observability.module.js';
import { OrganizationsModule } from './organizations/organizations.module.js';
import { RequestsModule } from './requests/requests.module.js';
import { ScimApiModule } from './scim-api/scim-api.module.js';
import { ScimTokensModule } from './scim-tokens/scim-tokens.module.js';
import { SessionsModule } from './sessions/sessions.module.js';
import { PoliciesModule } from './policies/policies.module.js';
import { DeletedModule } from './deleted/deleted.module.js';
import { ConsumersModule } from './cluster/consumers/consumers.module.js';
import { OidcModule } from './sessions/oidc/oidc.module.js';
import { TransferModule } from './transfer/transfer.module.js';
import { UsersModule } from './users/users.module.js';

/** What a developer adds to Rollcall. */
export interface Extensions {
  modules?: ModuleMetadata['imports'];
  /** TypeORM migrations for the added modules' own tables. */
  migrations?: MigrationClass[];
  /** Providers of the added modules that take part in every change to an organization. */
  hooks?: Type<WriteHook>[];
}

@Module({
  imports: [
    AccessModule,
    ScimApiModule,
    AuditModule,
    OrganizationsModule,
    UsersModule,
    GroupsModule,
    RequestsModule,
    SessionsModule,
    ScimTokensModule,
    TransferModule,
    ObservabilityModule,
    ClusterModule,
    PoliciesModule,
    DeletedModule,
    ConsumersModule,
    MachinesModule,
    OidcModule,
    MailModule,
    AdminAppModule,
  ],
  providers: [
    { provide: APP_FILTER, useClass: ApiErrorFilter },
    { provide: APP_PIPE, useClass: InputPipe },
  ],
})
export class AppModule {
  static with(settings: Settings, databaseUrl: string, extensions: Extensions = {}): DynamicModule {
    const { modules = [], migrations = [], hooks = [] } = extensions;
    return {
      module: AppModule,
      imports: [
        ConfigModule.with(settings),
        DatabaseModule.with(databaseUrl, settings, migrations),
        HooksModule.with(hooks),
        ...modules,
      ],
    };
  }
}
