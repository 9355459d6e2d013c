import { Field } from '../../platform/http/field.decorator.js';
import { InvitationView } from '../session.dto.js';

export class NewPlatformAdminBody {
  @Field('string') username!: string;
}

export class PlatformAdminView {
  @Field('string') id!: string;
  @Field('string') username!: string;
  @Field(['none', 'pending', 'expired', 'accepted']) invitation!: 'none' | 'pending' | 'expired' | 'accepted';
  @Field('boolean') hasFactor!: boolean;
}

export class InvitedAdminView extends InvitationView {
  @Field('string') id!: string;
  @Field('string') username!: string;
}
