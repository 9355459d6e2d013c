import { Field, OptionalField } from '../platform/http/field.decorator.js';
import { ChoiceParameter, ListQuery, TextParameter } from '../platform/http/list-query.js';
import { PEOPLE_DESCRIPTION } from '../users/bulk.dto.js';
import { MEMBERSHIP_ENDS, MEMBERSHIP_SORTS, type MembershipFilter } from '../users/membership-filter.js';
import { UserView } from '../users/user.dto.js';
import { GroupView } from './group.dto.js';
import type { StoredTerms } from './membership-rules.js';

const KEEP_OR_CLEAR = 'Leave it out to keep what a member has, or send null to clear it';

export class MembershipBody {
  @OptionalField('time', { nullable: true, description: `When the membership ends. ${KEEP_OR_CLEAR}` })
  expires?: string | null;
  @OptionalField('string', { nullable: true, description: `Why they are a member. ${KEEP_OR_CLEAR}` })
  reason?: string | null;
}

class OneMemberBody extends MembershipBody {
  @Field('string', { description: 'An id, userName, POSIX username, email address or display name' })
  user!: string;
}

export class MembersBody extends MembershipBody {
  @OptionalField('strings', { description: PEOPLE_DESCRIPTION }) add?: string[];
  @OptionalField([OneMemberBody], { description: 'People to add, each with an end or a reason of their own' })
  addEach?: OneMemberBody[];
  @OptionalField('strings', { description: PEOPLE_DESCRIPTION }) remove?: string[];
  @OptionalField(['ending', 'all'], {
    description:
      'Moves each earlier end in the group to expires. With all, members without an end get it too',
  })
  extend?: 'ending' | 'all';
}

export class MembersChanged {
  @Field('integer', { description: 'How many joined, not counting those who were members already' })
  added!: number;
  @Field('integer', { description: 'How many left, not counting those who were not members' })
  removed!: number;
  @OptionalField('integer', { description: 'How many members got another end or reason, if any did' })
  updated?: number;
  @OptionalField('integer', {
    description: 'With extend: how many of those members have an end date of their own that comes sooner',
  })
  disabledSooner?: number;
}

export class MembershipView {
  @Field('time', { nullable: true }) expires!: string | null;
  @Field('string', { nullable: true }) reason!: string | null;
}

export class MemberView extends UserView {
  @Field(MembershipView) membership!: MembershipView;
}

export class UserGroupView extends GroupView {
  @Field(MembershipView) membership!: MembershipView;
}

export function membershipView({ expires, reason }: StoredTerms): MembershipView {
  return { expires: expires?.toISOString() ?? null, reason };
}

export class UserGroupsQuery extends ListQuery implements MembershipFilter {
  @ChoiceParameter(MEMBERSHIP_ENDS, 'Whether the membership has an end')
  membershipExpires?: MembershipFilter['membershipExpires'];
  @TextParameter('Only memberships that end before this ISO 8601 time') membershipExpiresBefore?: string;
  @ChoiceParameter(MEMBERSHIP_SORTS, "The group's name by default") sort?: (typeof MEMBERSHIP_SORTS)[number];
}
