import { DomainError } from '../../platform/errors/domain-errors.js';

export interface Place {
  file?: string;
  line: number;
}

/** A key with a place of its own can be left out alone; one without takes its user with it. */
export interface FoundKey {
  text: string;
  place?: Place;
}

export interface Fault {
  line: number;
  message: string;
}

interface FoundRecord extends Place {
  /** What is wrong with the record. It is still handed on, so that its user does not count as missing. */
  faults?: Fault[];
  /** Why the record is not meant to be imported. */
  skip?: string;
  /** The line of a field, where a record spans several. */
  lineOf?: (field: string) => number | undefined;
}

/** A user as a file gives them, not yet checked. `undefined` says nothing; `null` says "none". */
export interface FoundUser extends FoundRecord {
  kind: 'user';
  /** The name to create the user under. Empty when the record is too broken to tell. */
  userName: string;
  /** The file knows the user by login name alone, so a stored user keeps their `userName`. */
  knownByLogin?: boolean;
  displayName?: string;
  givenName?: string | null;
  familyName?: string | null;
  email?: string | null;
  externalId?: string | null;
  active?: boolean;
  posixUsername?: string;
  uid?: number;
  gid?: number;
  shell?: string;
  home?: string;
  sshKeys?: FoundKey[];
  /** Every group of the user, in formats that list membership on the user. */
  groups?: string[];
  /** Those of `groups` that hold a comma, which may have been meant to separate names. */
  doubtfulGroups?: string[];
}

/** A login name, or the line on which the member's own record starts. */
export type MemberReference = string | number;

export interface FoundGroup extends FoundRecord {
  kind: 'group';
  displayName: string;
  /** The file gives one name only, so a stored group keeps its `displayName`. */
  knownByName?: boolean;
  posixName?: string;
  gid?: number;
  members?: MemberReference[];
}

export type ClearableField = 'givenName' | 'familyName' | 'email' | 'externalId' | 'sshKeys' | 'active';

/** What a reader yields. */
export type Finding =
  | FoundUser
  | FoundGroup
  | { kind: 'problem'; place: Place; message: string }
  | { kind: 'note'; message: string }
  /** The file carries these fields, so a user without one has none (or, for `active`, is not locked). */
  | { kind: 'carried'; fields: ClearableField[] };

/** Nothing in the file can be trusted, so not even `--skip-invalid` takes any of it. */
export class UnreadableFile extends DomainError {}
