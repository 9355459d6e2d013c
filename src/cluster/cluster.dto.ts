import { ApiProperty } from '@nestjs/swagger';
import { Field } from '../platform/http/field.decorator.js';
import { TextParameter } from '../platform/http/list-query.js';

export class ClusterQuery {
  @TextParameter('POSIX names of the groups that may log in, between commas. None: everyone', 4000)
  groups?: string;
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

  @ApiProperty({
    type: [ClusterGroupView],
    description: "Admitted as well, because their display name is a chosen group's POSIX name",
  })
  namesakes!: ClusterGroupView[];

  @Field('integer', { description: 'How many active users may log in' }) admitted!: number;
  @Field('strings', { description: 'The first lines of the passwd map' }) passwd!: string[];
  @Field('string') nsscacheConf!: string;
  @Field('string', { description: 'A command that reads the first page of those users' }) curl!: string;
}
