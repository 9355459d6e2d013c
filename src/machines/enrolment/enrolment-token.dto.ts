import { Field, OptionalField } from '../../platform/http/field.decorator.js';

export class NewEnrolmentTokenBody {
  @Field('string') name!: string;
  @OptionalField('integer', { nullable: true, description: 'Days; absent or 0 for never' }) duration?:
    number | null;
}

export class EnrolmentTokenView {
  @Field('string') id!: string;
  @Field('string') name!: string;
  @Field('time') created!: string;
  @OptionalField('time') expiration?: string;
  @Field('string', { description: 'Its last four characters' }) keyHint!: string;
  @Field('integer', { description: "How many of today's machines it enrolled" }) machines!: number;
}

export class NewEnrolmentTokenView extends EnrolmentTokenView {
  @Field('string', { description: 'Shown only this once' }) token!: string;
}
