import { ApiProperty } from '@nestjs/swagger';
import { DownloadableListQuery } from '../../platform/http/csv-download.js';
import { Field, OptionalField } from '../../platform/http/field.decorator.js';
import { IdParameter } from '../../platform/http/id-parameter.js';
import { BooleanParameter, TextParameter } from '../../platform/http/list-query.js';

export class AccessQuery extends DownloadableListQuery {
  /** One that has been deleted since can be given by its id. */
  @IdParameter('machine group', 'The machine group') machineGroup?: string;
  @TextParameter("In place of machineGroup: a machine's host name at that time") machine?: string;
  @TextParameter('An ISO time. By default, now') at?: string;
  @BooleanParameter('Only those who had sudo, or only those who had none') sudo?: boolean;
}

export class AccessPeriodsQuery extends DownloadableListQuery {
  @TextParameter("Required. A user's id, or a username, POSIX name or UID that they have had") user?: string;
}

const UNKNOWN = { nullable: true, description: 'Null if it is not known for certain' };

class LastChange {
  @Field(['changed', 'restored'], {
    description: 'The end or the reason was changed, or a deletion was undone',
  })
  kind!: 'changed' | 'restored';
  @Field('string') by!: string;
  @Field('time') at!: string;
}

/** A membership as it was at some time. */
export class Grant {
  @Field('string', { description: "The group's display name" }) group!: string;
  @Field('string') groupId!: string;
  @Field('string', UNKNOWN) grantedBy!: string | null;
  @Field('time', UNKNOWN) grantedAt!: string | null;
  @Field('string', { nullable: true }) reason!: string | null;
  @Field('time', { nullable: true }) expires!: string | null;
  @OptionalField(LastChange) lastChange?: LastChange;
}

/** A sudo rule, and the membership through which it applied. */
export class SudoRuleGrant extends Grant {
  @OptionalField('strings', { description: 'Absent: every command' }) commands?: string[];
  @OptionalField('string', { description: 'Absent: any account' }) runAs?: string;
}

/** Someone who could log in, with the names that they had then. */
export class AccessView {
  @Field('string') id!: string;
  @Field('string') userName!: string;
  @Field('string') displayName!: string;
  @Field('string') posixUsername!: string;
  @Field('integer') uid!: number;
  @Field('boolean') sudo!: boolean;
  @Field([Grant], { description: 'The memberships that let them log in' }) through!: Grant[];
  @Field([SudoRuleGrant]) sudoThrough!: SudoRuleGrant[];
}

export class NamedMachineGroup {
  @Field('string') id!: string;
  @Field('string') name!: string;
}

/** A stretch of time in which nothing changed about one user's access to one machine group. */
export class AccessPeriodView extends AccessView {
  @ApiProperty({ type: NamedMachineGroup }) machineGroup!: NamedMachineGroup;
  @Field('time', { nullable: true, description: 'Null if it began before the records did' })
  from!: string | null;
  @Field('string', { nullable: true, description: 'Who made the change that began it' })
  startedBy!: string | null;
  @Field('time', { nullable: true, description: 'Null if it has not ended' }) until!: string | null;
  @Field('string', { nullable: true }) endedBy!: string | null;
}

export class RecordedMachineGroupView extends NamedMachineGroup {
  @Field('time', { nullable: true }) deleted!: string | null;
}
