import { Field } from '../../platform/http/field.decorator.js';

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
  @Field([MachineConfirmationView], { description: 'Those that have not confirmed come first' })
  machines!: MachineConfirmationView[];
}
