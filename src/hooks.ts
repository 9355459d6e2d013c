// Imports run one way, from higher modules to lower ones. This file lists every place where a lower module has to
// call a higher one: the lower module declares an interface and an injection token, and gets the rest from here.
import { type DynamicModule, Module, type Provider, type Type } from '@nestjs/common';
import { AUDIT_LISTENER } from './audit/audit-listener.js';
import { MACHINE_GROUP_CONSUMERS } from './cluster/consumers/consumer.js';
import { ConsumersModule } from './cluster/consumers/consumers.module.js';
import { ConsumerImpactMeter } from './cluster/consumers/impact-meter.js';
import { RemovalGuard } from './cluster/consumers/removal-guard.js';
import { sudoConsumers } from './cluster/consumers/sudo-consumers.js';
import { ArchiveBeforeDelete } from './deleted/archive-before-delete.js';
import { DELETE_EXPIRED_ENTRIES } from './deleted/deleted.service.js';
import { SUDO_CONSUMERS } from './groups/managers/sudo-consumers.js';
import { EnrolmentTokenGuard } from './machines/enrolment/enrolment-token.guard.js';
import { machineGroupConsumers } from './machines/groups/machine-group-access.js';
import { DELETE_LOCK_OUTS_OF_PURGED_USERS } from './machines/lock-out/lock-outs.service.js';
import { MachineGuard } from './machines/sync/machine.guard.js';
import { WaitingMachines } from './machines/sync/waiting-machines.js';
import { AuditMails } from './mail/events/audit-mails.js';
import { DELETE_OLD_MAILS } from './mail/queue/queue-mails.js';
import { DELETE_OLD_SENT_REMINDERS } from './mail/reminders/reminder-scan.js';
import { IMPACT_METER } from './organizations/impact.js';
import { WRITE_HOOKS, type WriteHook } from './organizations/write-hooks.js';
import { CREDENTIAL_GUARDS, type CredentialGuards } from './platform/access/access.guard.js';
import { lookupIn, NAME_LOOKUPS, type NameLookups } from './platform/access/name-lookup.js';
import { Settings } from './platform/config/settings.js';
import { HOUSEKEEPING_STATEMENTS } from './platform/database/housekeeping.js';
import { MetricsTokenGuard } from './platform/observability/metrics-token.guard.js';
import { CloseRequests } from './requests/close-requests.js';
import { DELETE_ABANDONED_WALKS } from './scim-api/paging/walks.js';
import { ScimTokenGuard } from './scim-tokens/scim-token.guard.js';
import { CredentialArchive } from './sessions/credentials/credential-archive.js';
import { CredentialRemoval } from './sessions/credentials/credential-removal.js';
import { inviter } from './sessions/invitations/invitations.service.js';
import { DELETE_EXPIRED_LINKS } from './sessions/invitations/password-links.js';
import { AdminLockoutCheck } from './sessions/lockout/admin-lockout-check.js';
import { oidcSingleSignOn } from './sessions/oidc/links/oidc-single-sign-on.js';
import { DELETE_ORPHANED_SSO_LINKS } from './sessions/oidc/links/sso-links.service.js';
import { DELETE_EXPIRED_SSO_LOGINS } from './sessions/oidc/sign-in/pending-sso-logins.js';
import { DELETE_EXPIRED_SESSIONS } from './sessions/session-cookie.js';
import { SessionGuard } from './sessions/session.guard.js';
import { DELETE_OLD_SIGN_IN_ATTEMPTS } from './sessions/sign-in-throttle.js';
import { SINGLE_SIGN_ON } from './sessions/single-sign-on.js';
import { usersNamed } from './users/find-user.js';
import { INVITER } from './users/invitations.js';

/** What takes part in every change to an organization, in order. `WriteHook` says when each method is called. */
function writeHooks(addOns: Type<WriteHook>[]): Type<WriteHook>[] {
  return [
    // Copies users and groups before they are deleted, so that the deletion can be undone.
    ArchiveBeforeDelete,
    // Adds a user's password and second factor to that copy, and puts them back on a restore.
    CredentialArchive,
    // Removes a new admin's credentials if an API key's holder may have them.
    CredentialRemoval,
    // Stops a policy that would lock admins out.
    AdminLockoutCheck,
    // Closes the open requests of a user or group that is deleted, or of a group that stops taking them.
    CloseRequests,
    // After the commit, wakes the machines that are waiting for a change.
    WaitingMachines,
    ...addOns,
    // Last, so that it also sees what the other hooks have written.
    RemovalGuard,
  ];
}

/** The guard that checks each kind of credential. */
const credentialGuards: CredentialGuards = {
  session: SessionGuard,
  scimToken: ScimTokenGuard,
  enrolmentToken: EnrolmentTokenGuard,
  machineCredential: MachineGuard,
  metricsToken: MetricsTokenGuard,
};

/** How the session guard and the commands find what a name means. */
const nameLookups: NameLookups = {
  user: usersNamed,
  group: lookupIn('groups', ['display_name', 'posix_name']),
  'machine group': lookupIn('machine_groups', ['name']),
};

/** What every instance runs every few minutes. */
const housekeepingStatements = [
  DELETE_ABANDONED_WALKS,
  DELETE_EXPIRED_ENTRIES,
  DELETE_EXPIRED_LINKS,
  DELETE_EXPIRED_SESSIONS,
  DELETE_EXPIRED_SSO_LOGINS,
  DELETE_LOCK_OUTS_OF_PURGED_USERS,
  DELETE_OLD_MAILS,
  DELETE_OLD_SENT_REMINDERS,
  DELETE_OLD_SIGN_IN_ATTEMPTS,
  DELETE_ORPHANED_SSO_LINKS,
];

@Module({})
export class HooksModule {
  static with(addOns: Type<WriteHook>[]): DynamicModule {
    const providers: Provider[] = [
      { provide: WRITE_HOOKS, useValue: writeHooks(addOns) },
      { provide: CREDENTIAL_GUARDS, useValue: credentialGuards },
      { provide: NAME_LOOKUPS, useValue: nameLookups },
      { provide: HOUSEKEEPING_STATEMENTS, useValue: housekeepingStatements },
      // An import asks what its plan would take from the consumers.
      { provide: IMPACT_METER, useExisting: ConsumerImpactMeter },
      // The impact has a line for each machine group.
      { provide: MACHINE_GROUP_CONSUMERS, useValue: machineGroupConsumers },
      // The list of a group's managers warns if the group carries sudo.
      { provide: SUDO_CONSUMERS, useValue: sudoConsumers(machineGroupConsumers) },
      // The list of users shows and sends invitations.
      {
        provide: INVITER,
        useFactory: (settings: Settings) => inviter(oidcSingleSignOn, settings),
        inject: [Settings],
      },
      // Mails are queued with the audit records of the changes that call for them.
      { provide: AUDIT_LISTENER, useClass: AuditMails },
      // Invitations and the lockout check need to know who can use single sign-on.
      { provide: SINGLE_SIGN_ON, useValue: oidcSingleSignOn },
    ];
    return { module: HooksModule, global: true, imports: [ConsumersModule], providers, exports: providers };
  }
}
