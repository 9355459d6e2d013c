import type { ComboboxItem } from '@mantine/core';
import { wholeNumber } from '../forms/api-values.js';
import { type MachineGroupView, namedGroup } from './machine-groups.js';

export interface SudoRuleValues {
  /** Tells the rules apart while some are removed. */
  key: number;
  /** Empty until a group is chosen. */
  group: ComboboxItem[];
  /** One on each line. */
  commands: string;
  runAs: string;
}

export type MachineGroupValues = {
  name: string;
  login: ComboboxItem[];
  sudo: SudoRuleValues[];
  hidesOthers: boolean;
  homeKeys: boolean;
  endSessions: boolean;
  forgetAfterDays: string;
};

export function valuesOf(machineGroup: MachineGroupView | undefined): MachineGroupValues {
  const option = (id: string): ComboboxItem => ({
    value: id,
    label: namedGroup(id, machineGroup!.groups).displayName,
  });
  return {
    name: machineGroup?.name ?? '',
    login: machineGroup?.login.map(option) ?? [],
    sudo: (machineGroup?.sudo ?? []).map(({ group, commands = [], runAs = '' }, key) => ({
      key,
      group: [option(group)],
      commands: commands.join('\n'),
      runAs,
    })),
    hidesOthers: machineGroup?.resolve === 'admitted',
    homeKeys: machineGroup?.homeKeys ?? false,
    endSessions: machineGroup?.endSessions ?? false,
    forgetAfterDays: String(machineGroup?.forgetAfterDays ?? ''),
  };
}

export function bodyOf(values: MachineGroupValues): Record<string, unknown> {
  const { name, login, sudo, hidesOthers, homeKeys, endSessions, forgetAfterDays } = values;
  return {
    name: name.trim(),
    login: login.map(({ value }) => value),
    sudo: sudo.map(({ group, commands, runAs }) => ({
      group: group[0]?.value,
      commands: commands.match(/\S.*/g) ?? undefined,
      runAs: runAs.trim() || undefined,
    })),
    resolve: hidesOthers ? 'admitted' : 'everyone',
    homeKeys,
    endSessions,
    forgetAfterDays: wholeNumber(forgetAfterDays.trim()) || null,
  };
}

/** The fields of the API that differ, with their values in `after`. */
export function changesBetween(
  before: MachineGroupValues,
  after: MachineGroupValues,
): Record<string, unknown> {
  const old = bodyOf(before);
  return Object.fromEntries(
    Object.entries(bodyOf(after)).filter(
      ([field, value]) => JSON.stringify(value) !== JSON.stringify(old[field]),
    ),
  );
}
