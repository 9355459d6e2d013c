import { InvalidInput } from '../platform/errors/domain-errors.js';
import { checkGid, checkPath, checkPosixUsername, checkUid } from '../posix/posix-rules.js';
import { checkName, checkOptionalText, checkText, MAX_TEXT_LENGTH } from '../platform/text/text-rules.js';
import { checkTime } from '../platform/text/time-rules.js';
import { type Role, ROLES, type User } from './user.entity.js';

/** A user as the admin API takes it. A field that is left out keeps its value, or gets its default in a new user. */
export interface UserInput {
  userName?: string;
  displayName?: string | null;
  givenName?: string | null;
  familyName?: string | null;
  email?: string | null;
  externalId?: string | null;
  active?: boolean;
  /** An ISO 8601 time. */
  expires?: string | null;
  role?: Role;
  posix?: { username?: string; uid?: number; gid?: number; shell?: string; home?: string };
  sshKeys?: string[];
}

export type UserValues = Omit<
  User,
  'organizationId' | 'seq' | 'id' | 'createdAt' | 'modifiedAt' | 'revision' | 'searchText'
>;

/** Values that have passed the rules. A null `displayName` means that the default should be used. */
export type CheckedUser = Partial<Omit<UserValues, 'displayName'>> & { displayName?: string | null };

/** Room for a given name, a space and a family name. */
const MAX_DISPLAY_NAME_LENGTH = 2 * MAX_TEXT_LENGTH + 1;

export function checkDisplayName(field: string, value: string | null): string | null {
  return value === null || value === '' ? null : checkText(field, value, MAX_DISPLAY_NAME_LENGTH);
}

export function checkEmail(field: string, value: string | null): string | null {
  const email = checkOptionalText(field, value);
  if (email !== null && !/^[^\s@]+@[^\s@]+$/.test(email)) {
    throw new InvalidInput(field, 'must be an address such as ada@example.org');
  }
  return email;
}

export function checkExpires(field: string, value: string | null): Date | null {
  return value === null || value === '' ? null : checkTime(field, value);
}

export function hasEnded({ expires }: Pick<User, 'expires'>): boolean {
  return expires !== null && expires.getTime() <= Date.now();
}

function checkRole(field: string, role: Role): Role {
  if (!ROLES.includes(role)) throw new InvalidInput(field, `must be one of ${ROLES.join(', ')}`);
  return role;
}

/** Checks and normalizes the given values, and names them as the entity does. SSH keys are checked separately. */
export function checkUser(input: UserInput): CheckedUser {
  const checked: CheckedUser = {};
  const { posix = {} } = input;
  if (input.userName !== undefined) checked.userName = checkName('userName', input.userName);
  if (input.displayName !== undefined)
    checked.displayName = checkDisplayName('displayName', input.displayName);
  if (input.givenName !== undefined) checked.givenName = checkOptionalText('givenName', input.givenName);
  if (input.familyName !== undefined) checked.familyName = checkOptionalText('familyName', input.familyName);
  if (input.email !== undefined) checked.email = checkEmail('email', input.email);
  if (input.externalId !== undefined) checked.externalId = checkOptionalText('externalId', input.externalId);
  if (input.active !== undefined) checked.active = input.active;
  if (input.expires !== undefined) checked.expires = checkExpires('expires', input.expires);
  if (input.role !== undefined) checked.role = checkRole('role', input.role);
  if (posix.username !== undefined) checked.posixName = checkPosixUsername('posix.username', posix.username);
  if (posix.uid !== undefined) checked.uid = checkUid('posix.uid', posix.uid);
  if (posix.gid !== undefined) checked.gid = checkGid('posix.gid', posix.gid);
  if (posix.shell !== undefined) checked.shell = checkPath('posix.shell', posix.shell);
  if (posix.home !== undefined) checked.home = checkPath('posix.home', posix.home);
  return checked;
}

type Names = Pick<UserValues, 'userName'> & Partial<Pick<UserValues, 'givenName' | 'familyName'>>;

export function defaultDisplayName({ userName, givenName, familyName }: Names): string {
  return [givenName, familyName].filter(Boolean).join(' ') || userName;
}

/** Returns the display name after an update. If it was the default before, it follows a change to the other names. */
export function displayNameAfter(before: Names & { displayName: string }, update: CheckedUser): string {
  const kept = before.displayName === defaultDisplayName(before) ? null : before.displayName;
  const chosen = update.displayName === undefined ? kept : update.displayName;
  return chosen ?? defaultDisplayName({ ...before, ...update });
}
