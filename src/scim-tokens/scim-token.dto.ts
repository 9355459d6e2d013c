import { ApiPropertyOptional } from '@nestjs/swagger';
import { Field, OptionalField } from '../platform/http/field.decorator.js';

export class NewTokenBody {
  @Field('string') name!: string;

  @OptionalField('integer', {
    nullable: true,
    description: 'Its lifetime in days. With 0, or none, it never expires',
  })
  duration?: number | null;

  @OptionalField('strings', { description: 'Limits the token to the members of the groups with these ids' })
  groups?: string[];
}

export class SyncView {
  @Field('time') at!: string;
  @Field('integer') users!: number;
  @Field('string') address!: string;
  @OptionalField('strings', { description: 'The groups that the sync asked for' }) groups?: readonly string[];
  @OptionalField('strings', { description: 'The groups that the sync gave sudo' })
  sudoGroups?: readonly string[];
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
  @OptionalField('strings', { description: 'The names of those groups, without any that were deleted' })
  groupNames?: string[];
  @OptionalField(SyncView, { description: 'The last finished walk of /Users, or the last snapshot' })
  lastSync?: SyncView;

  @ApiPropertyOptional({
    type: [SyncView],
    description: 'The latest sync with each other list of groups that is still in use',
  })
  otherSyncs?: SyncView[];

  @OptionalField('boolean', { description: 'Nothing has changed since lastSync began' }) upToDate?: boolean;
  @OptionalField('boolean', { description: 'It has not synced for much longer than usual' })
  overdue?: boolean;

  @OptionalField('strings', { description: 'The names that it asks for and that no group has' })
  unknownGroups?: string[];

  @OptionalField('strings', { description: 'Signs that the consumer is set up wrongly, as sentences' })
  warnings?: string[];

  @OptionalField(TokenErrorView) lastError?: TokenErrorView;
}

export class NewTokenView extends TokenView {
  @Field('string', { description: 'The token itself. It cannot be read again' }) token!: string;
}
