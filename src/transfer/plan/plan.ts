import type { GroupValues } from '../../groups/group-rules.js';
import type { StoredTerms } from '../../groups/membership-rules.js';
import type { ImportReport } from '../import-report.js';
import type { ReportBuilder } from '../report-builder.js';
import type { Progress } from '../progress.js';
import type { Source, SourceGroup, SourceUser } from '../source/source.js';
import type { DeletedEntries } from './deleted-entries.js';
import type { StoredDirectory, StoredUser } from './stored-directory.js';

export interface PlanOptions {
  deactivateMissing?: boolean;
  allowIdChanges?: boolean;
  /** Creates and adds. Stored users and groups lose nothing, and no value of theirs is replaced. */
  addOnly?: boolean;
  /** Applies later end dates even with `addOnly`, and enables the users whose end date had passed. */
  renew?: boolean;
  /** The end, as an ISO 8601 time, of each membership in the file whose record gives none. */
  membershipExpires?: string;
  /** The reason for each membership in the file whose record gives none. */
  membershipReason?: string;
  /** What to do with a record about a deleted user or group. By default, it is skipped. */
  deleted?: 'restore' | 'new';
  /** Whether a record that only resembles a stored user is about them. By default, it is a problem. */
  lookalikes?: 'same' | 'new';
  progress?: Progress;
}

/** What each step of planning works with. */
export interface Planning {
  source: Source;
  stored: StoredDirectory;
  options: PlanOptions;
  report: ReportBuilder;
  /** The deleted users and groups that could still be restored. */
  deleted: DeletedEntries;
  /** Throws if the actor may not make this change to a user. */
  checkUpdate: (before: StoredUser, after: StoredUser) => void;
}

/** A user that can be put in a group. A new one has no `seq` until it is written. */
export interface Member {
  seq: number | undefined;
  name: string;
}

export interface PlannedUser extends Member {
  source: SourceUser;
  isNew: boolean;
  /** For a new user that the file gives none. */
  derivedPosixName?: string;
  /** A stored user with the new values, when any of them changes. */
  update?: StoredUser;
  /** Updates are written in rounds, so that a name is given up before another user takes it. Absent for the first. */
  round?: number;
  /** All of the user's keys, when they are to be written. */
  keys?: string[];
  /** An id from the source that is not stored yet. */
  sourceId?: string;
  /** The file disables this stored user, which an add-only import may not do. They get no new groups either. */
  isLeftUnchanged?: boolean;
  /** What changes about a stored user, in words. */
  changes?: string[];
}

/** The end and the reason that a membership gets. */
export interface PlannedTerms {
  member: Member;
  /** Absent for a member who joins. */
  before?: StoredTerms;
  after: StoredTerms;
}

export interface PlannedGroup {
  seq: number | undefined;
  /** Absent for a stored group that the file does not name, and that users only leave. */
  source?: SourceGroup;
  isNew: boolean;
  values: Omit<GroupValues, 'gid'> & { gid?: number };
  isUpdated?: boolean;
  /** For a new group. */
  formerNames?: string[];
  /** One of this new group's names currently refers to a stored group. */
  takesName?: boolean;
  joining: Member[];
  leaving: Member[];
  /** For those who join with an end or a reason, and for the members whose end or reason changes. */
  terms?: PlannedTerms[];
  changes: string[];
}

export interface Plan {
  users: PlannedUser[];
  groups: PlannedGroup[];
  /** Stored users to deactivate, since the file does not hold them. */
  missing: { seq: number; name: string }[];
  /** The ids of the deleted entries to restore before anything else is written. */
  restores: string[];
  /** The organization's id ranges are too small for the new users and groups. */
  lacksIds: boolean;
  report: ImportReport;
}
