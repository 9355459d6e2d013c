// Only types are imported from the server. No server code reaches the bundle, but an API change fails the type check.
export type { AuditEventView } from '../../../audit/audit.dto.js';
export type { ClusterView } from '../../../cluster/cluster.dto.js';
export type { DeletedView } from '../../../deleted/deleted.dto.js';
export type { Listing } from '../../../platform/database/listing.js';
export type { GroupView } from '../../../groups/group.dto.js';
export type {
  MembersBody,
  MembersChanged,
  MembershipBody,
  MembershipView,
  MemberView,
  UserGroupView,
} from '../../../groups/membership.dto.js';
export type { OrganizationView, ScimSwitch } from '../../../organizations/organizations.controller.js';
export type { NewTokenView, TokenView } from '../../../scim-tokens/scim-token.dto.js';
export type { InvitationView, SessionView, SetupView } from '../../../sessions/session.dto.js';
export type { BulkResult, UserIds } from '../../../users/bulk.dto.js';
export type { SshKeyView } from '../../../users/ssh-keys/ssh-keys.controller.js';
export type { UserView } from '../../../users/user.dto.js';
