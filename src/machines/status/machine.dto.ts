import { Field, OptionalField } from '../../platform/http/field.decorator.js';
import { IdParameter } from '../../platform/http/id-parameter.js';
import { ChoiceParameter, ListQuery } from '../../platform/http/list-query.js';
import { MACHINE_STATES, type MachineState } from './machine-state.js';

export class MachineQuery extends ListQuery {
  @ChoiceParameter(MACHINE_STATES) state?: MachineState;
  @IdParameter('machine group', 'Their machine group') machineGroup?: string;
}

export class MachineView {
  @Field('string') id!: string;
  @Field('string') hostname!: string;
  @Field('string', { description: "Its machine group's id" }) machineGroup!: string;
  @Field('string') machineGroupName!: string;
  @Field(MACHINE_STATES) state!: MachineState;
  @Field('time') lastSeenAt!: string;
  @Field('time') enrolledAt!: string;
  @Field('string', { description: 'Where its last report came from' }) address!: string;
  @OptionalField('string', { description: 'Of its rollcall-sync' }) version?: string;
  @Field('integer', { description: 'How many users can log in, by its last report' }) users!: number;
  @Field('strings', { description: 'Its errors, then its warnings, then whom it leaves out and why' })
  problems!: string[];
}

export class MachineCountsView {
  @Field('string', { description: "The machine group's id" }) machineGroup!: string;
  @Field('string') machineGroupName!: string;
  @Field('integer') current!: number;
  @Field('integer') behind!: number;
  @Field('integer') failing!: number;
  @Field('integer') silent!: number;
}
