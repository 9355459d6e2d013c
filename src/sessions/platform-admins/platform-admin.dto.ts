import { Field } from '../../platform/http/field.decorator.js';
import { INVITATION_STATUSES, type InvitationStatus } from '../../users/invitations.js';
import { InvitationView } from '../session.dto.js';

export class NewPlatformAdminBody {
  @Field('string') username!: string;
}

export class PlatformAdminView {
  @Field('string') id!: string;
  @Field('string') username!: string;
  @Field(INVITATION_STATUSES) invitation!: InvitationStatus;
  @Field('boolean') hasFactor!: boolean;
  @Field('boolean') hasPasskey!: boolean;
}

export class InvitedAdminView extends InvitationView {
  @Field('string') id!: string;
  @Field('string') username!: string;
}
