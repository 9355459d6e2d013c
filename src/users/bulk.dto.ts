import { Field, OptionalField } from '../platform/http/field.decorator.js';
import { SEND_DESCRIPTION } from './invitations.js';

export const BULK_ACTIONS = ['disable', 'enable', 'delete', 'invite'] as const;
export type BulkAction = (typeof BULK_ACTIONS)[number];

export const PEOPLE_DESCRIPTION = 'Ids, userNames, POSIX usernames, email addresses or display names';

export class BulkBody {
  @Field(BULK_ACTIONS) action!: BulkAction;
  @Field('strings', { description: PEOPLE_DESCRIPTION }) users!: string[];
  @OptionalField('boolean', { description: `Only for invite. ${SEND_DESCRIPTION}` }) send?: boolean;
}

export class BulkInvitation {
  @Field('string') id!: string;
  @Field('string') userName!: string;
  @Field('string') displayName!: string;
  @Field('string', { nullable: true }) email!: string | null;
  @Field('string') url!: string;
  @Field('time') expiration!: string;
}

export class BulkResult {
  @Field('integer', { description: 'How many different users were named' }) matched!: number;
  @Field('integer', { description: 'How many of them the action changed' }) changed!: number;
  @OptionalField([BulkInvitation]) invitations?: BulkInvitation[];
}

export class UserIds {
  @Field('strings') ids!: string[];
}
