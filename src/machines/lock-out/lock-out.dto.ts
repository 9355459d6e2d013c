import { Field } from '../../platform/http/field.decorator.js';
import { IntegerParameter } from '../../platform/http/list-query.js';

const ALL = 1e9;

/** Every machine is listed unless a page is asked for. */
export class ConfirmationsQuery {
  @IntegerParameter(0, ALL) offset: number = 0;
  @IntegerParameter(1, ALL) limit: number = ALL;
}

export class MachineConfirmationView {
  @Field('string') id!: string;
  @Field('string') hostname!: string;
  @Field('string') machineGroupName!: string;
  @Field('time') lastSeenAt!: Date;
  @Field('time', { nullable: true, description: "Null until it has ended the user's processes" })
  confirmedAt!: Date | null;
}

export class LockOutView {
  @Field('time') lockedAt!: Date;
  @Field('string') lockedBy!: string;
  @Field('integer', { description: 'How many machines there are' }) total!: number;
  @Field('integer', { description: 'How many of them have confirmed' }) confirmed!: number;
  @Field([MachineConfirmationView], { description: 'Those that have not confirmed come first' })
  machines!: MachineConfirmationView[];
}
