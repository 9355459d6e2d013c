export { type RunningServer, type ServerOptions, startServer } from './server.js';
export { Settings } from './config/settings.js';
export { type BackupOptions, createBackup } from './backup/create-backup.js';
export { type RestoreOptions, restoreBackup } from './backup/restore-backup.js';
export * from './errors/domain-errors.js';

export { Access, type AccessRule, ORGANIZATION_ROUTE } from './access/access.decorator.js';
export { type Actor, CurrentActor, CurrentTenant, type Tenant } from './access/caller.js';
export { Database } from './database/database.js';
export type { Listing, ListOptions } from './database/listing.js';
export { Field, OptionalField } from './http/field.decorator.js';
export { checkName, checkText } from './text/text-rules.js';

export { AuditModule } from './audit/audit.module.js';
export { AuditService } from './audit/audit.service.js';
export { OrganizationsModule } from './organizations/organizations.module.js';
export { OrganizationsService } from './organizations/organizations.service.js';
export { type Change, OrganizationChanges } from './organizations/organization-changes.js';
export { UsersModule } from './users/users.module.js';
export { UsersService } from './users/users.service.js';
export { SshKeysService } from './users/ssh-keys/ssh-keys.service.js';
export { GroupsModule } from './groups/groups.module.js';
export { GroupsService } from './groups/groups.service.js';
export { MembershipsService } from './groups/memberships.service.js';
export { SessionsModule } from './sessions/sessions.module.js';
export { ScimApiModule } from './scim-api/scim-api.module.js';
export { ScimTokensModule } from './scim-tokens/scim-tokens.module.js';
export { ScimTokensService } from './scim-tokens/scim-tokens.service.js';
