import { Field, OptionalField } from '../platform/http/field.decorator.js';
import { uidWarning } from '../posix/posix-rules.js';
import { INVITATION_STATUSES, type InvitationStatus } from './invitations.js';
import { type Role, ROLES } from './user.entity.js';
import type { UserWithKeys } from './users.service.js';

const CLEARABLE = { nullable: true };

class PosixUserBody {
  @OptionalField('string') username?: string;
  @OptionalField('integer') uid?: number;
  @OptionalField('integer') gid?: number;
  @OptionalField('string') shell?: string;
  @OptionalField('string') home?: string;
}

class UserBody {
  @OptionalField('string', CLEARABLE) displayName?: string | null;
  @OptionalField('string', CLEARABLE) givenName?: string | null;
  @OptionalField('string', CLEARABLE) familyName?: string | null;
  @OptionalField('string', CLEARABLE) email?: string | null;
  @OptionalField('string', CLEARABLE) externalId?: string | null;
  @OptionalField('boolean') active?: boolean;
  @OptionalField('time', { ...CLEARABLE, description: 'From then on the user is disabled' }) expires?:
    string | null;
  @OptionalField(ROLES) role?: Role;
  @OptionalField(PosixUserBody) posix?: PosixUserBody;
  @OptionalField('strings', { description: "Replaces all of the user's keys" }) sshKeys?: string[];
}

export class NewUserBody extends UserBody {
  @Field('string') userName!: string;
}

export class UserPatchBody extends UserBody {
  @OptionalField('string') userName?: string;
}

class PosixUserView {
  @Field('string') username!: string;
  @Field('integer') uid!: number;
  @Field('integer') gid!: number;
  @Field('string') shell!: string;
  @Field('string') home!: string;
}

export class UserView {
  @Field('string') id!: string;
  @Field('string') userName!: string;
  @Field('string') displayName!: string;
  @Field('string', CLEARABLE) givenName!: string | null;
  @Field('string', CLEARABLE) familyName!: string | null;
  @Field('string', CLEARABLE) email!: string | null;
  @Field('string', CLEARABLE) externalId!: string | null;
  @Field('boolean') active!: boolean;
  @Field('time', CLEARABLE) expires!: string | null;
  @Field(ROLES) role!: Role;
  @Field(INVITATION_STATUSES) invitation!: InvitationStatus;
  @Field(PosixUserView) posix!: PosixUserView;
  @Field('strings') sshKeys!: string[];
  @Field('time') created!: string;
  @Field('time') lastModified!: string;
  @OptionalField('strings', { description: 'About POSIX values that are allowed, but may be a mistake' })
  warnings?: string[];
}

export function userView(user: UserWithKeys): UserView {
  const { id, userName, displayName, givenName, familyName, email, externalId, active, role, sshKeys } = user;
  const warning = uidWarning(user.uid);
  return {
    id,
    userName,
    displayName,
    givenName,
    familyName,
    email,
    externalId,
    active,
    expires: user.expires?.toISOString() ?? null,
    role,
    invitation: user.invitation,
    posix: { username: user.posixName, uid: user.uid, gid: user.gid, shell: user.shell, home: user.home },
    sshKeys,
    created: user.createdAt.toISOString(),
    lastModified: user.modifiedAt.toISOString(),
    ...(warning && { warnings: [warning] }),
  };
}
