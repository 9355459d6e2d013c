import { Field, OptionalField } from '../../platform/http/field.decorator.js';

export class RevokeKeyBody {
  @Field('string', { description: 'A public key, or the SHA256 fingerprint of a stored one' }) key!: string;
}

export class RevokedKeyView {
  @Field('string') id!: string;
  @Field('string', { description: 'Without options or a comment' }) key!: string;
  @Field('string') fingerprint!: string;
  @OptionalField('strings', { description: 'The userNames of those who had it. Only admins are told' })
  owners?: string[];
  @Field('time') revokedAt!: string;
  @Field('string') revokedBy!: string;
}
