import type { AuthenticationResponseJSON } from '@simplewebauthn/server';
import { Field, OptionalField } from '../platform/http/field.decorator.js';
import { CredentialField } from './passkeys/passkey.dto.js';
import type { Principal } from './principal.js';

const CODE = {
  description: 'From the authenticator app, or a recovery code; for an account with a second factor',
};

export class SignInBody {
  @Field('string') username!: string;
  @Field('string') password!: string;

  @OptionalField('string', { nullable: true, description: 'Platform admins leave this out' })
  organization?: string | null;

  @OptionalField('string', CODE) code?: string;
}

export class SessionView {
  @Field('string', { description: "The user's id, or the platform admin's" }) id!: string;
  @Field('string') username!: string;
  @Field('string') displayName!: string;
  @Field(['member', 'admin', 'platform-admin']) role!: Principal['role'];
  @Field('string', { nullable: true }) organization!: string | null;

  @OptionalField('boolean', {
    description: 'Present if they must set up a second factor before they can do anything else',
  })
  mustEnrol?: true;

  @OptionalField(['passkey', 'sso'], { description: 'Absent if they signed in with a password' }) method?:
    'passkey' | 'sso';
}

export function sessionView(principal: Principal, mustEnrol: boolean = false): SessionView {
  const { id, username, displayName, role, tenant } = principal;
  return {
    id,
    username,
    displayName,
    role,
    organization: tenant?.name ?? null,
    mustEnrol: mustEnrol || undefined,
  };
}

export class PasswordChangeBody {
  @OptionalField('string', { description: 'Required, unless they have no password and send `passkey`' })
  currentPassword?: string;

  @CredentialField({ optional: true }) passkey?: AuthenticationResponseJSON;
  @Field('string') newPassword!: string;
}

export class LinkBody {
  @Field('string', { description: 'The part of the link after #' }) token!: string;
}

export class InviteeView extends SessionView {
  @Field('boolean', { description: 'Whether they need a second-factor code to accept' }) hasFactor!: boolean;
  @Field('boolean', { description: 'False where a policy forbids passwords' }) passwordLogin!: boolean;
}

export class AcceptBody extends LinkBody {
  @Field('string') password!: string;
  @OptionalField('string', CODE) code?: string;
}

export class SetupBody extends LinkBody {
  @Field('string') username!: string;
  @Field('string') password!: string;
}

export class SetupView {
  @Field('boolean', { description: 'True until there is a platform admin' }) needed!: boolean;
}

export class InvitationView {
  @Field('string') url!: string;
  @Field('time') expiration!: string;
}
