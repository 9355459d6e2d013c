import { Field, OptionalField } from '../platform/http/field.decorator.js';
import { PEOPLE } from '../users/bulk.dto.js';
import type { CountedGroup } from './groups.service.js';

class PosixGroupBody {
  @OptionalField('string') name?: string;
  @OptionalField('integer') gid?: number;
}

export class NewGroupBody {
  @Field('string') displayName!: string;
  @OptionalField(PosixGroupBody) posix?: PosixGroupBody;
}

export class GroupPatchBody {
  @OptionalField('string') displayName?: string;
  @OptionalField(PosixGroupBody) posix?: PosixGroupBody;
}

class PosixGroupView {
  @Field('string') name!: string;
  @Field('integer') gid!: number;
}

export class GroupView {
  @Field('string') id!: string;
  @Field('string') displayName!: string;
  @Field(PosixGroupView) posix!: PosixGroupView;
  @Field('strings', { description: 'Earlier names, which still mean this group in access lists' })
  formerNames!: string[];
  @Field('integer') memberCount!: number;
  @Field('time') created!: string;
  @Field('time') lastModified!: string;
}

export class MembersBody {
  @OptionalField('strings', { description: PEOPLE }) add?: string[];
  @OptionalField('strings', { description: PEOPLE }) remove?: string[];
}

export class MembersChanged {
  @Field('integer', { description: 'How many were not members before' }) added!: number;
  @Field('integer', { description: 'How many were members before' }) removed!: number;
}

export function groupView(group: CountedGroup): GroupView {
  return {
    id: group.id,
    displayName: group.displayName,
    posix: { name: group.posixName, gid: group.gid },
    formerNames: group.formerNames,
    memberCount: group.memberCount,
    created: group.createdAt.toISOString(),
    lastModified: group.modifiedAt.toISOString(),
  };
}
