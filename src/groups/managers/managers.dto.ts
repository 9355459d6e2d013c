import { Field, OptionalField } from '../../platform/http/field.decorator.js';
import { SEND_DESCRIPTION } from '../../users/invitations.js';
import type { User } from '../../users/user.entity.js';
import type { StoredTerms } from '../membership-rules.js';
import { MembershipView, membershipView } from '../membership.dto.js';

/** What a manager may know of a user. */
export class PersonView {
  @Field('string') id!: string;
  @Field('string') userName!: string;
  @Field('string') displayName!: string;
  @Field('string', { nullable: true }) email!: string | null;
  @Field('boolean') active!: boolean;
}

export function personView({ id, userName, displayName, email, active }: User): PersonView {
  return { id, userName, displayName, email, active };
}

export class ManagersView {
  @Field([PersonView]) items!: PersonView[];
  @Field('integer') total!: number;

  @OptionalField('string', {
    description: 'Present if the group carries sudo, even while it has no managers',
  })
  warning?: string;
}

export class ManagedMemberView extends PersonView {
  @Field('time', { nullable: true, description: "The account's end date" }) expires!: string | null;
  @Field(MembershipView) membership!: MembershipView;
}

export function managedMemberView(user: User, membership: StoredTerms): ManagedMemberView {
  return {
    ...personView(user),
    expires: user.expires?.toISOString() ?? null,
    membership: membershipView(membership),
  };
}

export class NewcomerBody {
  @Field('string', { description: 'It also becomes the userName' }) email!: string;
  @OptionalField('string') givenName?: string;
  @OptionalField('string') familyName?: string;

  @OptionalField('time', { nullable: true, description: 'When the account and the membership end' })
  expires?: string | null;

  @OptionalField('string', { nullable: true }) reason?: string | null;
  @OptionalField('boolean', { description: SEND_DESCRIPTION }) send?: boolean;
}

export class NewcomerView {
  @Field(ManagedMemberView) member!: ManagedMemberView;
  @Field('string', { description: 'The invitation link, which is shown only once' }) url!: string;
  @Field('time', { description: 'When the link stops working' }) expiration!: string;
}

export class ReviewList {
  @Field('string', { description: 'Changes when a member joins, leaves or gets another end' }) id!: string;
  @Field([ManagedMemberView]) members!: ManagedMemberView[];
}

export class ReviewBody {
  @Field('string', { description: 'The id of the list that was reviewed' }) list!: string;
  @OptionalField('strings', { description: 'The ids of the members to remove' }) remove?: string[];
}

export class ReviewResult {
  @Field('integer') confirmed!: number;
  @Field('integer') removed!: number;
}
