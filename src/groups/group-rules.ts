import { checkGid, checkPosixName } from '../posix/posix-rules.js';
import { checkName } from '../platform/text/text-rules.js';
import type { Group } from './group.entity.js';
import type { SettingsInput } from './managers/group-settings.js';

/** A group as the admin API takes it. A field that is left out keeps its value, or gets its default in a new group. */
export interface GroupInput extends SettingsInput {
  displayName?: string;
  posix?: { name?: string; gid?: number };
}

export type GroupValues = Pick<Group, 'displayName' | 'posixName' | 'gid'>;

/** Checks and normalizes the given values, and names them as the entity does. */
export function checkGroup({ displayName, posix = {} }: GroupInput): Partial<GroupValues> {
  const checked: Partial<GroupValues> = {};
  if (displayName !== undefined) checked.displayName = checkName('displayName', displayName);
  if (posix.name !== undefined) checked.posixName = checkPosixName('posix.name', posix.name);
  if (posix.gid !== undefined) checked.gid = checkGid('posix.gid', posix.gid);
  return checked;
}
