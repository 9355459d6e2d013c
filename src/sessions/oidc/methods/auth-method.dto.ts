import { PartialType } from '@nestjs/swagger';
import { Transform } from 'class-transformer';
import { Field, OptionalField } from '../../../platform/http/field.decorator.js';
import { CLIENT_AUTH_METHODS, type ClientAuthMethod } from '../provider/oidc-client.js';
import type { AuthMethod } from './auth-method.entity.js';

const IGNORED = { description: 'Ignored, so that an answer can be edited and sent back' };

function joinWithSpaces({ value }: { value: unknown }): unknown {
  return Array.isArray(value) && value.every((item) => typeof item === 'string') ? value.join(' ') : value;
}

class AuthMethodFields {
  @Field('string', { description: 'Unique in the organization' }) name!: string;
  @OptionalField('string', { description: "Shown on the sign-in page's button. If empty, the name is used" })
  displayName?: string;
  @Field('string') issuer!: string;
  @Field('string') clientId!: string;

  @OptionalField('string', { description: 'Separated by spaces; by default "openid email profile"' })
  @Transform(joinWithSpaces)
  scopes?: string;

  @OptionalField('string', {
    description:
      'client_secret_basic or client_secret_post. If empty, it is chosen from the discovery document',
  })
  tokenEndpointAuthMethod?: string;

  @OptionalField('boolean', { nullable: true, description: 'Only true is supported' })
  discoverEndpoints?: boolean | null;

  @OptionalField('boolean', {
    description: 'If true, an unknown person who signs in is created as a member in no group',
  })
  allowNewUserCreation?: boolean;

  @OptionalField('string', {
    nullable: true,
    description: "The claim that holds a new user's username. By default, their email address is used",
  })
  usernameClaim?: string | null;

  @OptionalField('strings', {
    description: 'If not empty, a new user needs a verified email address at one of these domains',
  })
  allowedDomains?: string[];
}

export class NewAuthMethodBody extends AuthMethodFields {
  @Field('string', { description: 'Never returned. An edit may leave it out, unless it changes the issuer' })
  clientSecret!: string;

  @OptionalField('boolean', { description: 'Only true is supported' }) skipMfaVerification?: boolean;
  @OptionalField('boolean', { description: 'Only false is supported' }) titleCase?: boolean;
  @OptionalField('string', IGNORED) id?: string;
  @OptionalField(['oidc'], IGNORED) type?: 'oidc';
}

export class AuthMethodChangeBody extends PartialType(NewAuthMethodBody, { skipNullProperties: false }) {}

export class AuthMethodView extends AuthMethodFields {
  @Field('string') id!: string;
  @Field(['oidc']) type!: 'oidc';
}

export class ConnectionTest {
  @Field('boolean') ok!: boolean;
  @Field('boolean', { description: 'The provider accepted the secret, and rejected a wrong one' })
  secretAccepted!: boolean;
  @Field('string', { description: 'What was found, or what is wrong' }) message!: string;
  @OptionalField(CLIENT_AUTH_METHODS, {
    description: 'Present if saving this value would fix the connection',
  })
  tokenEndpointAuthMethod?: ClientAuthMethod;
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
