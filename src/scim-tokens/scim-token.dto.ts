import { ApiPropertyOptional } from '@nestjs/swagger';
import { Field, OptionalField } from '../platform/http/field.decorator.js';

export class NewTokenBody {
  @Field('string') name!: string;

  @OptionalField('integer', { nullable: true, description: 'Days; absent or 0 for never' })
  duration?: number | null;

  @OptionalField('strings', { description: 'Ids of the groups whose members alone it sees; never empty' })
  groups?: string[];
}

export class SyncView {
  @Field('time') at!: string;
  @Field('integer') users!: number;
  @Field('string') address!: string;
  @OptionalField('strings', { description: 'The names that it asked for' }) groups?: readonly string[];
  @OptionalField('strings', { description: 'The groups that it gives sudo' }) sudoGroups?: readonly string[];
}

export class TokenErrorView {
  @Field('time') at!: string;
  @Field('integer') status!: number;
  @Field('string') reason!: string;
}

export class TokenView {
  @Field('string') id!: string;
  @Field('string') name!: string;
  @Field('time') created!: string;
  @OptionalField('time') expiration?: string;
  @Field('string', { description: "The token's last four characters" }) keyHint!: string;
  @OptionalField('time', { description: 'To within a minute' }) lastUsedAt?: string;
  @OptionalField('strings', { description: 'Ids of the groups that it is limited to' }) groups?: string[];
  @OptionalField('strings', { description: 'The names of those that still exist' }) groupNames?: string[];
  @OptionalField(SyncView, { description: 'A finished walk of /Users, or a snapshot' }) lastSync?: SyncView;

  @ApiPropertyOptional({ type: [SyncView], description: 'Its other lists of groups that are still in use' })
  otherSyncs?: SyncView[];

  @OptionalField('boolean', { description: 'Nothing has changed since lastSync began' }) upToDate?: boolean;
  @OptionalField('boolean', { description: 'It has been silent for unusually long' }) overdue?: boolean;
  @OptionalField(TokenErrorView) lastError?: TokenErrorView;
}

export class NewTokenView extends TokenView {
  @Field('string', { description: 'Shown this once' }) token!: string;
}
