import { ApiProperty } from '@nestjs/swagger';
import { Field } from '../platform/http/field.decorator.js';
import { ListQuery, TextParameter } from '../platform/http/list-query.js';

const MAX_LIST_LENGTH = 4000;
const GROUPS = 'POSIX names of the groups that may log in, separated by commas. Leave it out for everyone';
const TOKEN_ID =
  'The SCIM token that the cluster will use. If it is limited to groups, that limit applies too';

export class ClusterQuery {
  @TextParameter(GROUPS, MAX_LIST_LENGTH) groups?: string;
  @TextParameter(TOKEN_ID) tokenId?: string;

  @TextParameter('POSIX names of the groups whose members may use sudo, for rollcall-sync', MAX_LIST_LENGTH)
  sudoGroups?: string;
}

export class AdmittedUsersQuery extends ListQuery {
  @TextParameter(GROUPS, MAX_LIST_LENGTH) groups?: string;
  @TextParameter(TOKEN_ID) tokenId?: string;
}

export class AdmittedUserView {
  @Field('string') id!: string;
  @Field('string') userName!: string;
  @Field('string') displayName!: string;
  @Field('string') posixName!: string;
  @Field('integer') uid!: number;
}

export class ClusterGroupView {
  @Field('string') displayName!: string;
  @Field('string') posixName!: string;
}

export class ClusterView {
  @ApiProperty({
    type: [ClusterGroupView],
    description: 'The chosen groups. With none, everyone whom the token can see may log in',
  })
  groups!: ClusterGroupView[];

  @ApiProperty({ type: [ClusterGroupView], deprecated: true, description: 'Always empty' })
  namesakes!: ClusterGroupView[];

  @Field('integer', { description: 'How many active users may log in' }) admitted!: number;
  @Field('strings', { description: 'The first ten lines of the passwd map' }) passwd!: string[];
  @Field('integer', {
    description: 'How many of them have a home or shell that nsscache gets percent-encoded',
  })
  escapedPaths!: number;

  @Field('string', { description: 'Shell lines that install rollcall-sync' }) install!: string;
  @Field('string') nsscacheConf!: string;
  @Field('string', { description: "Shell lines that let sshd read nsscache's keys" }) nsscacheKeys!: string;
  @Field('string', { description: 'A command that reads the first page of those users' }) curl!: string;
}
