import { Field, OptionalField } from '../platform/http/field.decorator.js';
import type { CountedGroup } from './groups.service.js';

class PosixGroupBody {
  @OptionalField('string') name?: string;
  @OptionalField('integer') gid?: number;
}

const REQUESTABLE = { description: 'Whether users can ask to join' };
const MAX_DAYS = {
  nullable: true,
  description: 'The longest membership that a manager or a request can grant',
};
const MANAGERS_MAY_INVITE = { description: 'Whether managers can create accounts for newcomers' };

class GroupBody {
  @OptionalField(PosixGroupBody) posix?: PosixGroupBody;
  @OptionalField('boolean', REQUESTABLE) requestable?: boolean;
  @OptionalField('integer', MAX_DAYS) maxDays?: number | null;
  @OptionalField('boolean', MANAGERS_MAY_INVITE) managersMayInvite?: boolean;
}

export class NewGroupBody extends GroupBody {
  @Field('string') displayName!: string;
}

export class GroupPatchBody extends GroupBody {
  @OptionalField('string') displayName?: string;
}

class PosixGroupView {
  @Field('string') name!: string;
  @Field('integer') gid!: number;
}

export class GroupView {
  @Field('string') id!: string;
  @Field('string') displayName!: string;
  @Field(PosixGroupView) posix!: PosixGroupView;
  @Field('strings', { description: 'Earlier names, by which a cluster can still ask for this group' })
  formerNames!: string[];
  @Field('integer') memberCount!: number;
  @Field('integer') managerCount!: number;
  @Field('boolean', REQUESTABLE) requestable!: boolean;
  @Field('integer', MAX_DAYS) maxDays!: number | null;
  @Field('boolean', MANAGERS_MAY_INVITE) managersMayInvite!: boolean;
  @Field('time', { nullable: true, description: 'When its members were last confirmed' }) reviewed!:
    string | null;
  @Field('string', { nullable: true }) reviewedBy!: string | null;
  @Field('time') created!: string;
  @Field('time') lastModified!: string;
}

export function groupView(group: CountedGroup): GroupView {
  return {
    id: group.id,
    displayName: group.displayName,
    posix: { name: group.posixName, gid: group.gid },
    formerNames: group.formerNames,
    memberCount: group.memberCount,
    managerCount: group.managerCount,
    requestable: group.requestable,
    maxDays: group.maxDays,
    managersMayInvite: group.managersMayInvite,
    reviewed: group.reviewedAt?.toISOString() ?? null,
    reviewedBy: group.reviewedBy,
    created: group.createdAt.toISOString(),
    lastModified: group.modifiedAt.toISOString(),
  };
}
