import { ApiProperty } from '@nestjs/swagger';
import { Field, OptionalField } from '../../../platform/http/field.decorator.js';

export class OfferQuery {
  @OptionalField('string') organization?: string;
}

class OfferedMethod {
  @Field('string') id!: string;
  @Field('string') displayName!: string;
}

export class OfferView {
  @Field('string', { description: 'The redirect URI to register at a provider' }) callbackUrl!: string;

  @ApiProperty({ type: [OfferedMethod], description: 'Empty for an unknown organization too' })
  methods!: OfferedMethod[];
}

export class DepartureBody {
  @OptionalField('string', { description: 'The page to come back to, such as /profile' }) to?: string;

  @OptionalField('string', { description: "An invitation's token. Its user is linked to whoever signs in" })
  token?: string;

  @OptionalField('string', { description: 'With a token, if its user has a second factor' }) code?: string;
}

export class OwnLinkBody {
  @OptionalField('string', { description: 'Required in a session that began with it' }) password?: string;
}

export class DepartureView {
  @Field('string', { description: "The provider's page, to open in this browser" }) url!: string;
}
