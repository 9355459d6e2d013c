import { PartialType } from '@nestjs/swagger';
import { Transform } from 'class-transformer';
import { Field, OptionalField } from '../../../platform/http/field.decorator.js';
import type { AuthMethod } from './auth-method.entity.js';

const AS_READ = { description: 'Ignored, so that an answer can be edited and sent back' };

function joined({ value }: { value: unknown }): unknown {
  return Array.isArray(value) && value.every((item) => typeof item === 'string') ? value.join(' ') : value;
}

class Options {
  @Field('string', { description: 'Unique in the organization' }) name!: string;
  @OptionalField('string', { description: "On the sign-in page's button" }) displayName?: string;
  @Field('string') issuer!: string;
  @Field('string') clientId!: string;

  @OptionalField('string', { description: 'Separated by spaces; by default "openid email profile"' })
  @Transform(joined)
  scopes?: string;

  @OptionalField('string', {
    description: 'client_secret_basic or client_secret_post; empty for one that the provider offers',
  })
  tokenEndpointAuthMethod?: string;

  @OptionalField('boolean', { nullable: true, description: 'Never false' })
  discoverEndpoints?: boolean | null;

  @OptionalField('boolean', { description: 'Someone unknown becomes a member in no group' })
  allowNewUserCreation?: boolean;

  @OptionalField('string', { nullable: true, description: 'Names a newcomer; without it, their email does' })
  usernameClaim?: string | null;

  @OptionalField('strings', { description: 'If any, a newcomer needs a verified email at one of these' })
  allowedDomains?: string[];
}

export class NewAuthMethodBody extends Options {
  @Field('string', { description: 'Never served. An edit keeps it, but a new issuer needs it again' })
  clientSecret!: string;

  @OptionalField('boolean', { description: 'Never false' }) skipMfaVerification?: boolean;
  @OptionalField('boolean', { description: 'Never true' }) titleCase?: boolean;
  @OptionalField('string', AS_READ) id?: string;
  @OptionalField(['oidc'], AS_READ) type?: 'oidc';
}

export class AuthMethodChangeBody extends PartialType(NewAuthMethodBody, { skipNullProperties: false }) {}

export class AuthMethodView extends Options {
  @Field('string') id!: string;
  @Field(['oidc']) type!: 'oidc';
}

export function authMethodView(method: AuthMethod): Required<AuthMethodView> {
  const { id, name, displayName, issuer, clientId, scopes } = method;
  const { allowNewUserCreation, usernameClaim, allowedDomains } = method;
  return {
    id,
    type: 'oidc',
    name,
    displayName,
    issuer,
    clientId,
    scopes,
    tokenEndpointAuthMethod: method.tokenEndpointAuthMethod ?? '',
    discoverEndpoints: true,
    allowNewUserCreation,
    usernameClaim,
    allowedDomains,
  };
}
