import { InvalidInput } from '../../platform/errors/domain-errors.js';
import { checkGroup, type GroupInput } from '../../groups/group-rules.js';
import { checkPosixName } from '../../posix/posix-rules.js';
import { MAX_KEYS_PER_USER, parseSshKey } from '../../users/ssh-keys/ssh-key-rules.js';
import { checkUser, type UserInput } from '../../users/user-rules.js';
import type { Ledger } from '../ledger.js';
import type { Fault, FoundGroup, FoundUser } from '../readers/findings.js';
import { reasonAgainst } from './reason-against.js';
import type { SourceGroup, SourceUser } from './source.js';

/** The files' names for the fields that the admin API nests. */
const FIELD_NAMES: Record<string, string> = { 'posix.username': 'posixUsername', 'posix.name': 'name' };

/** The user's values in the form to store. Whatever breaks a rule is added to `faults`. */
export function checkedUser(found: FoundUser, faults: Fault[]): SourceUser['values'] | undefined {
  const { userName, displayName, givenName, familyName, email, externalId, active, uid, gid, shell, home } =
    found;
  const posix = { username: found.posixUsername, uid, gid, shell, home };
  const input: UserInput = { userName, displayName, givenName, familyName, email, externalId, active, posix };
  return checkEveryField(checkUser, input, found, faults) as SourceUser['values'] | undefined;
}

export function checkedGroup(found: FoundGroup, faults: Fault[]): SourceGroup['values'] | undefined {
  const { displayName, gid } = found;
  // An LDAP group keeps its name on the cluster if that name can be kept.
  const keepsName =
    found.knownByName && reasonAgainst(() => checkPosixName('name', displayName)) === undefined;
  const input: GroupInput = {
    displayName,
    posix: { name: found.posixName ?? (keepsName ? displayName : undefined), gid },
  };
  return checkEveryField(checkGroup, input, found, faults) as SourceGroup['values'] | undefined;
}

/** The user's key lines. A bad key on a line of its own is reported and left out; in a cell it is the row's fault. */
export function checkedKeys(found: FoundUser, faults: Fault[], ledger: Ledger): string[] | undefined {
  if (!found.sshKeys) return undefined;
  if (found.sshKeys.length > MAX_KEYS_PER_USER) {
    faults.push({ line: found.line, message: `a user can have at most ${MAX_KEYS_PER_USER} SSH keys` });
    return undefined;
  }
  const lines = new Set<string>();
  for (const [index, { text, place }] of found.sshKeys.entries()) {
    const reason = reasonAgainst(() => lines.add(parseSshKey('key', text).line));
    if (reason !== undefined && place) ledger.problem(place, found.userName, `the SSH key ${reason}`);
    else if (reason !== undefined)
      faults.push({ line: found.line, message: `SSH key ${index + 1} ${reason}` });
  }
  return [...lines];
}

/** A rule stops at the first bad field, so after a failure each field is tried alone. */
function checkEveryField<Input extends { posix?: object }, Checked>(
  check: (input: Input) => Checked,
  input: Input,
  { line, lineOf }: FoundUser | FoundGroup,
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
    const reason = reasonAgainst(() => check(alone as Input));
    if (reason !== undefined) faults.push({ line: lineOf?.(field) ?? line, message: `${field} ${reason}` });
  }
  return undefined;
}
