import { ApiProperty } from '@nestjs/swagger';
import { Field, OptionalField } from '../../platform/http/field.decorator.js';
import { type MachineGroup, RESOLVE_MODES, type SudoRule } from './machine-group.entity.js';

const LOGIN = { description: 'The ids of the groups whose active members may log in' };

export class SudoRuleBody implements SudoRule {
  @Field('string', { description: "A group's id" }) group!: string;

  @OptionalField('strings', { description: 'Absolute paths with optional arguments. Absent: every command' })
  commands?: string[];

  @OptionalField('string', {
    description: 'The account to run as. Absent: root, or anyone if commands is absent too',
  })
  runAs?: string;
}

class MachineGroupOptions {
  @OptionalField([SudoRuleBody]) sudo?: SudoRuleBody[];

  @OptionalField(RESOLVE_MODES, { description: 'Who has a name on the machines. By default, everyone' })
  resolve?: MachineGroup['resolve'];

  @OptionalField('boolean', { description: "Whether users' own ~/.ssh/authorized_keys count" })
  homeKeys?: boolean;

  @OptionalField('boolean', {
    description: 'Whether someone who loses their login also has their processes ended',
  })
  endSessions?: boolean;

  @OptionalField('integer', {
    nullable: true,
    description: 'Deletes machines that have been silent for so long',
  })
  forgetAfterDays?: number | null;
}

export class NewMachineGroupBody extends MachineGroupOptions {
  @Field('string') name!: string;
  @Field('strings', LOGIN) login!: string[];
}

export class MachineGroupChanges extends MachineGroupOptions {
  @OptionalField('string') name?: string;
  @OptionalField('strings', LOGIN) login?: string[];
}

export class NamedGroup {
  @Field('string') id!: string;
  @Field('string') displayName!: string;
}

export class MachineGroupView {
  @Field('string') id!: string;
  @Field('string') name!: string;
  @Field('strings', LOGIN) login!: string[];
  @Field([SudoRuleBody]) sudo!: SudoRuleBody[];
  @Field(RESOLVE_MODES) resolve!: MachineGroup['resolve'];
  @Field('boolean') homeKeys!: boolean;
  @Field('boolean') endSessions!: boolean;
  @Field('integer', { nullable: true }) forgetAfterDays!: number | null;
  @Field('time') created!: string;

  @ApiProperty({ type: [NamedGroup], description: 'The groups that login and sudo refer to' })
  groups!: NamedGroup[];
}

export class UserMachineGroupView {
  @Field('string') id!: string;
  @Field('string') name!: string;
  @ApiProperty({ type: [NamedGroup], description: "The user's groups that let them in" })
  through!: NamedGroup[];
  @Field([SudoRuleBody], { description: 'The sudo rules that apply to them' }) sudo!: SudoRuleBody[];
  @ApiProperty({ type: [NamedGroup], description: 'The groups that those rules refer to' })
  sudoGroups!: NamedGroup[];
  @Field('time', {
    nullable: true,
    description: 'When their last membership there ends, or their account if sooner',
  })
  until!: string | null;
  @Field('strings', { description: 'The first 20 host names, in alphabetical order' }) hostnames!: string[];
  @Field('integer') machineCount!: number;
}

export class UserAccessView {
  @Field('boolean') lockedOut!: boolean;
  @Field([UserMachineGroupView], { description: 'Where they can log in' })
  machineGroups!: UserMachineGroupView[];
}
