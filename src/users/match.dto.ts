import { Field, OptionalField } from '../platform/http/field.decorator.js';

export class MatchBody {
  @Field('strings', { description: 'One row for each person, with tabs between its cells' }) rows!: string[];
  @OptionalField('string', { description: 'The id of the group that isMember refers to' }) group?: string;
}

export class MatchedUser {
  @Field('string') id!: string;
  @Field('string') userName!: string;
  @Field('string') displayName!: string;
  @Field('string', { nullable: true }) email!: string | null;
  @Field('boolean') active!: boolean;
  @Field('time', { nullable: true }) expires!: string | null;
  @Field('boolean') isMember!: boolean;
}

class RowMatch {
  @Field([MatchedUser], { description: 'The users whom the row can mean: none, one, or up to ten' })
  users!: MatchedUser[];
}

export class MatchResult {
  @Field([RowMatch], { description: 'In the order of the request' }) rows!: RowMatch[];
}
