import { ApiProperty } from '@nestjs/swagger';
import { Field } from '../platform/http/field.decorator.js';
import { TextParameter } from '../platform/http/list-query.js';

export class ClusterQuery {
  @TextParameter('POSIX names of the groups that may log in, between commas. None: everyone', 4000)
  groups?: string;

  @TextParameter('POSIX names of the groups whose members may use sudo, for rollcall-sync', 4000)
  sudoGroups?: string;
}

export class ClusterGroupView {
  @Field('string') displayName!: string;
  @Field('string') posixName!: string;
}

export class ClusterView {
  @ApiProperty({
    type: [ClusterGroupView],
    description: 'The chosen groups; with none, everyone is admitted',
  })
  groups!: ClusterGroupView[];

  @ApiProperty({ type: [ClusterGroupView], deprecated: true, description: 'Empty: a name means one group' })
  namesakes!: ClusterGroupView[];

  @Field('integer', { description: 'How many active users may log in' }) admitted!: number;
  @Field('strings', { description: 'The first lines of the passwd map' }) passwd!: string[];
  @Field('integer', {
    description: 'How many of them have a home or shell that nsscache gets percent-encoded',
  })
  escapedPaths!: number;

  @Field('string', { description: 'Shell lines that install rollcall-sync' }) install!: string;
  @Field('string') nsscacheConf!: string;
  @Field('string', { description: "Shell lines that give sshd nsscache's keys" }) nsscacheKeys!: string;
  @Field('string', { description: 'A command that reads the first page of those users' }) curl!: string;
}
