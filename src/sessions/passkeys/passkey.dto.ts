import { applyDecorators } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import type { AuthenticationResponseJSON, RegistrationResponseJSON } from '@simplewebauthn/server';
import { IsObject, ValidateIf } from 'class-validator';
import { Field, OptionalField } from '../../platform/http/field.decorator.js';
import type { Passkey } from './passkey.entity.js';

/** What a browser's `PublicKeyCredential.toJSON()` returns. Browsers add fields over time, so any are allowed. */
export function CredentialField({ optional = false }: { optional?: boolean } = {}): PropertyDecorator {
  return applyDecorators(
    ApiProperty({ type: Object, required: !optional, description: "The browser's WebAuthn answer, as JSON" }),
    ValidateIf((_, value) => !optional || value !== undefined),
    IsObject({ message: 'must be an object' }),
  );
}

export class ProofBody {
  @OptionalField('string') password?: string;

  @OptionalField('string', { description: 'Required with a password, for an account with a second factor' })
  code?: string;

  @CredentialField({ optional: true }) passkey?: AuthenticationResponseJSON;
}

export class PasskeySignInBody {
  @CredentialField() credential!: AuthenticationResponseJSON;
}

export class PasskeyNameBody {
  @Field('string') name!: string;
}

export class NewPasskeyBody {
  @OptionalField('string', { description: 'By default, "Passkey"' }) name?: string;
  @CredentialField() credential!: RegistrationResponseJSON;
}

export class InvitationOptionsBody {
  @Field('string', { description: 'The part of the link after #' }) token!: string;
  @OptionalField('string', { description: 'Required if the invited user has a second factor' }) code?: string;
}

export class AcceptWithPasskeyBody extends NewPasskeyBody {
  @Field('string', { description: 'The part of the link after #' }) token!: string;
}

export class PasskeyView {
  @Field('string') id!: string;
  @Field('string') name!: string;
  @Field('string', { description: 'The only host name at which it works' }) host!: string;
  @Field('time') created!: string;
  @Field('time', { nullable: true }) lastUsedAt!: string | null;
}

export class OwnPasskeysView {
  @Field([PasskeyView]) passkeys!: PasskeyView[];
  @Field('boolean', { description: 'False where a policy allows only single sign-on' }) allowed!: boolean;

  @Field('strings', { description: 'How they can prove who they are: any of passkey, password and sso' })
  proofs!: string[];

  @Field('boolean', { description: 'Whether a password needs a code with it' }) hasFactor!: boolean;

  @Field('boolean', { description: 'True if they have just signed in again at their provider' })
  reauthenticated!: boolean;
}

export function passkeyView({ id, name, host, createdAt, lastUsedAt }: Passkey): PasskeyView {
  return { id, name, host, created: createdAt.toISOString(), lastUsedAt: lastUsedAt?.toISOString() ?? null };
}
