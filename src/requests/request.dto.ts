import { PersonView } from '../groups/managers/managers.dto.js';
import { Field, OptionalField } from '../platform/http/field.decorator.js';
import { BooleanParameter, ChoiceParameter, ListQuery } from '../platform/http/list-query.js';
import { REQUEST_STATUSES, type RequestStatus } from './membership-request.entity.js';

const NULLABLE = { nullable: true };

export class RequestQuery extends ListQuery {
  @ChoiceParameter(REQUEST_STATUSES) status?: RequestStatus;
  @BooleanParameter("Only the caller's own requests, or only those of other people") own?: boolean;
}

export class NewRequestBody {
  @Field('string') reason!: string;
  @OptionalField('time', NULLABLE) expires?: string | null;
}

export class DecisionBody {
  @OptionalField('time', { ...NULLABLE, description: 'For an approval: replaces the end that was asked for' })
  expires?: string | null;

  @OptionalField('string', { ...NULLABLE, description: 'Shown to the person who asked' }) note?:
    string | null;
}

class RequestedGroup {
  @Field('string', { ...NULLABLE, description: 'Null if the group has been deleted' }) id!: string | null;
  @Field('string') displayName!: string;
  @Field('integer', NULLABLE) maxDays!: number | null;
}

export class RequestView {
  @Field('string') id!: string;
  @Field(REQUEST_STATUSES) status!: RequestStatus;
  @Field(PersonView) user!: PersonView;
  @Field(RequestedGroup) group!: RequestedGroup;
  @Field('string') reason!: string;

  @Field('time', { ...NULLABLE, description: 'The end that was asked for or, after an approval, granted' })
  expires!: string | null;

  @Field('time') created!: string;
  @Field('time', NULLABLE) decided!: string | null;
  @Field('string', NULLABLE) decidedBy!: string | null;
  @Field('string', NULLABLE) note!: string | null;
}

export class InboxView {
  @Field('boolean', { description: 'Whether any group whose requests the caller may decide takes requests' })
  inUse!: boolean;

  @Field('integer', { description: 'How many open requests the caller may decide' }) open!: number;
}

export class RequestableGroupView {
  @Field('string') id!: string;
  @Field('string') displayName!: string;
  @Field('integer', NULLABLE) maxDays!: number | null;
  @Field('boolean', { description: 'Whether the caller is a member' }) isMember!: boolean;
  @Field('time', { ...NULLABLE, description: "When the caller's membership ends" }) expires!: string | null;
  @Field('boolean', { description: 'Whether the caller has an open request for it' }) isRequested!: boolean;
}
