export { type RunningServer, type ServerOptions, startServer } from './server.js';
export { Settings } from './platform/config/settings.js';
export { type BackupOptions, createBackup } from './backup/create-backup.js';
export { type RestoreOptions, restoreBackup } from './backup/restore-backup.js';
export * from './platform/errors/domain-errors.js';

export {
  Access,
  type AccessRule,
  CookieOnly,
  ORGANIZATION_ROUTE,
} from './platform/access/access.decorator.js';
export {
  type Actor,
  CurrentActor,
  CurrentTenant,
  refuseApiKey,
  type Tenant,
} from './platform/access/caller.js';
export { Database } from './platform/database/database.js';
export type { Listing, ListOptions } from './platform/database/listing.js';
export { Field, OptionalField } from './platform/http/field.decorator.js';
export { checkName, checkText } from './platform/text/text-rules.js';

export { AuditModule } from './audit/audit.module.js';
export { AuditService } from './audit/audit.service.js';
export { OrganizationsModule } from './organizations/organizations.module.js';
export { OrganizationsService } from './organizations/organizations.service.js';
export type { Change, CommittedChange } from './organizations/change.js';
export { OrganizationChanges } from './organizations/organization-changes.js';
export type { DirectoryRow, WriteHook } from './organizations/write-hooks.js';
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
export { TransferModule } from './transfer/transfer.module.js';
export { ExportService } from './transfer/export.service.js';
export { ImportService } from './transfer/import.service.js';
export { readFileSource } from './transfer/source/read-source.js';
