import { InvalidInput } from '../../platform/errors/domain-errors.js';
import { checkText } from '../../platform/text/text-rules.js';
import { checkGroup, type GroupInput } from '../../groups/group-rules.js';
import { checkPosixName } from '../../posix/posix-rules.js';
import { MAX_KEYS_PER_USER, parseSshKey } from '../../users/ssh-keys/ssh-key-rules.js';
import { checkUser, type UserInput } from '../../users/user-rules.js';
import type { Fault, FoundGroup, FoundUser } from '../readers/findings.js';
import { validationError } from './validation-error.js';
import type { RefusedKey, SourceGroup, SourceUser } from './source.js';

/** The files' names for the fields that the admin API nests. */
const FIELD_NAMES: Record<string, string> = { 'posix.username': 'posixUsername', 'posix.name': 'name' };

/** The user's values in the form to store. Whatever breaks a rule is added to `faults`. */
export function validateUser(found: FoundUser, faults: Fault[]): SourceUser['values'] | undefined {
  const { userName, displayName, givenName, familyName, email, externalId, active, uid, gid, shell, home } =
    found;
  const posix = { username: found.posixUsername, uid, gid, shell, home };
  const input: UserInput = { userName, displayName, givenName, familyName, email, externalId, active, posix };
  if (found.expires !== undefined) input.expires = found.expires && found.expires.toISOString();
  const reason = validationError(() => found.sourceId && checkText('sourceId', found.sourceId));
  if (reason !== undefined) faults.push({ line: found.line, message: `sourceId ${reason}` });
  return checkEveryField(checkUser, input, found, faults) as SourceUser['values'] | undefined;
}

export function validateGroup(found: FoundGroup, faults: Fault[]): SourceGroup['values'] | undefined {
  const { displayName, systemName, gid } = found;
  const isValidName = (name: string): boolean =>
    validationError(() => checkPosixName('name', name)) === undefined;
  // Active Directory makes up a sAMAccountName for a group that was given none.
  const keptName = systemName === undefined ? undefined : [systemName, displayName].find(isValidName);
  for (const name of found.formerNames ?? []) {
    const reason = validationError(() => checkGroup({ displayName: name }));
    if (reason !== undefined) faults.push({ line: found.line, message: `a former name ${reason}` });
  }
  const input: GroupInput = {
    displayName,
    posix: { name: found.posixName ?? keptName, gid },
  };
  return checkEveryField(checkGroup, input, found, faults) as SourceGroup['values'] | undefined;
}

/** The user's key lines, and those that the rules refuse. */
export function validateKeys(found: FoundUser, faults: Fault[]): Pick<SourceUser, 'keys' | 'refusedKeys'> {
  const { sshKeys = [], line } = found;
  if (sshKeys.length > MAX_KEYS_PER_USER) {
    faults.push({ line, message: `a user can have at most ${MAX_KEYS_PER_USER} SSH keys` });
    return { keys: undefined, refusedKeys: undefined };
  }
  const lines = new Set<string>();
  let refusedKeys: RefusedKey[] | undefined;
  for (const [index, key] of sshKeys.entries()) {
    const reason = validationError(() => lines.add(parseSshKey('key', key.text).line));
    if (reason === undefined) continue;
    (refusedKeys ??= []).push({
      ...key,
      message: `${key.place ? 'the SSH key' : `SSH key ${index + 1}`} ${reason}`,
    });
  }
  return { keys: found.sshKeys && [...lines], refusedKeys };
}

/** A rule stops at the first bad field, so after a failure each field is tried alone. */
function checkEveryField<Input extends { posix?: object }, Checked>(
  check: (input: Input) => Checked,
  input: Input,
  { line, lineOf, titleOf }: FoundUser | FoundGroup,
  faults: Fault[],
): Checked | undefined {
  try {
    return check(input);
  } catch (error) {
    if (!(error instanceof InvalidInput)) throw error;
  }
  const { posix = {}, ...plain } = input;
  const fields = [
    ...Object.entries(plain).map(([key, value]) => [key, { [key]: value }] as const),
    ...Object.entries(posix as Record<string, unknown>).map(
      ([key, value]) => [FIELD_NAMES[`posix.${key}`] ?? key, { posix: { [key]: value } }] as const,
    ),
  ];
  for (const [field, alone] of fields) {
    const reason = validationError(() => check(alone as Input));
    if (reason !== undefined)
      faults.push({ line: lineOf?.(field) ?? line, message: `${titleOf?.(field) ?? field} ${reason}` });
  }
  return undefined;
}
