import { ApiProperty } from '@nestjs/swagger';
import { Field, OptionalField } from '../../../platform/http/field.decorator.js';
import { ProofBody } from '../../passkeys/passkey.dto.js';

export class SsoOptionsQuery {
  @OptionalField('string') organization?: string;
}

class SsoProviderView {
  @Field('string') id!: string;
  @Field('string') displayName!: string;
}

export class SsoOptionsView {
  @Field('string', { description: 'The redirect URI to register at a provider' }) callbackUrl!: string;

  @ApiProperty({
    type: [SsoProviderView],
    description: 'Empty if the organization has no provider, or does not exist',
  })
  methods!: SsoProviderView[];
  @OptionalField('boolean', { description: 'Present and true if the organization has turned passwords off' })
  singleSignOnOnly?: boolean;
}

export class StartSsoBody {
  @OptionalField('string', { description: 'The page to open after signing in, such as /profile' })
  to?: string;

  @OptionalField('string', {
    description: "An invitation's token. The invited user is linked to the account that signs in",
  })
  token?: string;

  @OptionalField('string', { description: 'Required with a token if the invited user has a second factor' })
  code?: string;

  @OptionalField('boolean', {
    description: 'Asks the provider to check again who they are, as before adding a passkey',
  })
  reauthenticate?: boolean;
}

export class LinkAccountBody extends ProofBody {}

export class ProviderUrlView {
  @Field('string', { description: "The provider's page, to open in this browser" }) url!: string;
}
