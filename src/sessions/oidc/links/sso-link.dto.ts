import { Field } from '../../../platform/http/field.decorator.js';

export class SsoLinkView {
  @Field('string') id!: string;
  @Field('string') issuer!: string;
  @Field('string') subject!: string;
  @Field('string', { description: "The provider's display name" }) provider!: string;
  @Field('time') lastUsedAt!: string;
}
