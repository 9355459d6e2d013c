import { checkGid, checkPosixName } from '../posix/posix-rules.js';
import { checkName } from '../platform/text/text-rules.js';
import type { Group } from './group.entity.js';

/** A group as the admin API takes it. What is left out is kept, or on creation gets its default. */
export interface GroupInput {
  displayName?: string;
  posix?: { name?: string; gid?: number };
}

export type GroupValues = Pick<Group, 'displayName' | 'posixName' | 'gid'>;

/** The given values in the form to store, under their column's names. */
export function checkGroup({ displayName, posix = {} }: GroupInput): Partial<GroupValues> {
  const checked: Partial<GroupValues> = {};
  if (displayName !== undefined) checked.displayName = checkName('displayName', displayName);
  if (posix.name !== undefined) checked.posixName = checkPosixName('posix.name', posix.name);
  if (posix.gid !== undefined) checked.gid = checkGid('posix.gid', posix.gid);
  return checked;
}
