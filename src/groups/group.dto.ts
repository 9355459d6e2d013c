import { Field, OptionalField } from '../platform/http/field.decorator.js';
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
  @Field('strings', { description: 'Earlier names, by which a cluster can still ask for this group' })
  formerNames!: string[];
  @Field('integer') memberCount!: number;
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
    created: group.createdAt.toISOString(),
    lastModified: group.modifiedAt.toISOString(),
  };
}
