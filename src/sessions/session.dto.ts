import { Field, OptionalField } from '../platform/http/field.decorator.js';
import type { Principal } from './principal.js';

export class SignInBody {
  @Field('string') username!: string;
  @Field('string') password!: string;

  @OptionalField('string', { nullable: true, description: 'Platform admins give none' })
  organization?: string | null;
}

export class SessionView {
  @Field('string', { description: "The user's id, or the platform admin's" }) id!: string;
  @Field('string') username!: string;
  @Field('string') displayName!: string;
  @Field(['member', 'admin', 'platform-admin']) role!: Principal['role'];
  @Field('string', { nullable: true }) organization!: string | null;
}

export function sessionView({ id, username, displayName, role, tenant }: Principal): SessionView {
  return { id, username, displayName, role, organization: tenant?.name ?? null };
}

export class PasswordChangeBody {
  @Field('string') currentPassword!: string;
  @Field('string') newPassword!: string;
}

export class LinkBody {
  @Field('string', { description: 'The part of the link after #' }) token!: string;
}

export class AcceptBody extends LinkBody {
  @Field('string') password!: string;
}

export class SetupBody extends AcceptBody {
  @Field('string') username!: string;
}

export class SetupView {
  @Field('boolean', { description: 'True until there is a platform admin' }) needed!: boolean;
}

export class InvitationView {
  @Field('string') url!: string;
  @Field('time') expiration!: string;
}
