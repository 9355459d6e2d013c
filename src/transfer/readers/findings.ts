import { DomainError } from '../../platform/errors/domain-errors.js';
import type { ImportColumn } from '../import-report.js';
import type { FoundTerms } from './membership-terms.js';

export interface Place {
  file?: string;
  line: number;
}

/** If a key has a line of its own and is invalid, only the key is skipped. Otherwise its whole user is. */
export interface FoundKey {
  text: string;
  place?: Place;
}

export interface Fault {
  line: number;
  message: string;
}

interface FoundRecord extends Place {
  /** What is wrong with the record. The record is still passed on, so that its user does not count as missing. */
  faults?: Fault[];
  /** Why the record is not meant to be imported. */
  skip?: string;
  /** The line of a field, where a record spans several. */
  lineOf?: (field: string) => number | undefined;
  /** What the file calls a field, for use in messages. */
  titleOf?: (field: string) => string | undefined;
}

/** A user as a file gives them, not yet checked. `undefined` says nothing; `null` says "none". */
export interface FoundUser extends FoundRecord {
  kind: 'user';
  /** The name to create the user under. Empty when the record is too broken to tell. */
  userName: string;
  /** The file knows the user by login name alone, so a stored user keeps their `userName`. */
  knownByLogin?: boolean;
  /** The file gives no user name, so `userName` is the email, and a stored user keeps theirs. */
  knownByEmail?: boolean;
  /** The source has deleted the user, and the record only says who they were. */
  isDeleted?: boolean;
  /** Other names under which groups may list the user. */
  aliases?: string[];
  /** What the source calls the user, whatever they are renamed to. */
  sourceId?: string;
  displayName?: string;
  givenName?: string | null;
  familyName?: string | null;
  email?: string | null;
  externalId?: string | null;
  active?: boolean;
  /** `active` comes only from an aged password or a timed lockout, so it says nothing about the file's other users. */
  isTemporarilyBlocked?: boolean;
  expires?: Date | null;
  posixUsername?: string;
  uid?: number;
  gid?: number;
  shell?: string;
  home?: string;
  sshKeys?: FoundKey[];
  /** Every group of the user, in formats that list membership on the user. */
  groups?: string[];
  /** Those of `groups` that hold a comma, which may have been meant to separate names. */
  groupsWithComma?: string[];
  terms?: FoundTerms;
}

/** A login name, or the line on which the member's own record starts. */
export type MemberReference = string | number;

export interface FoundGroup extends FoundRecord {
  kind: 'group';
  displayName: string;
  /** The file gives one name only, so a stored group keeps its `displayName`. */
  knownByName?: boolean;
  /** The name on the source's machines, which becomes the POSIX name if it is a valid one. */
  systemName?: string;
  posixName?: string;
  formerNames?: string[];
  gid?: number;
  members?: MemberReference[];
}

export type ClearableField =
  'givenName' | 'familyName' | 'email' | 'externalId' | 'sshKeys' | 'active' | 'expires';

/** What a reader yields. */
export type Finding =
  | FoundUser
  | FoundGroup
  | { kind: 'problem'; place: Place; message: string }
  /** A problem that the admin must answer. It stops the import even with `--skip-invalid`. */
  | { kind: 'question'; place: Place; message: string }
  | { kind: 'note'; message: string }
  /** A row that is not about a user. It counts towards the limit on records. */
  | { kind: 'other' }
  | { kind: 'columns'; columns: ImportColumn[]; headerLine?: number }
  /** The users whose records start on these lines turn out to be locked. */
  | { kind: 'locked'; lines: Set<number> }
  /** The file carries these fields, so a user without one has none (or, for `active`, is not locked). */
  | { kind: 'carried'; fields: ClearableField[] };

/** Nothing in the file can be trusted, so not even `--skip-invalid` takes any of it. */
export class UnreadableFile extends DomainError {}

/** The file can be read once someone says what its columns mean. */
export class UnknownColumns extends UnreadableFile {
  constructor(
    message: string,
    readonly columns: ImportColumn[],
    readonly headerLine: number,
  ) {
    super(message);
  }
}
