import type { GroupValues } from '../../groups/group-rules.js';
import type { ImportReport } from '../import-report.js';
import type { ReportBuilder } from '../report-builder.js';
import type { Progress } from '../progress.js';
import type { Source, SourceGroup, SourceUser } from '../source/source.js';
import type { StoredDirectory, StoredUser } from './stored-directory.js';

export interface PlanOptions {
  deactivateMissing?: boolean;
  allowIdChanges?: boolean;
  /** Creates and adds. Stored users and groups lose nothing, and no value of theirs is replaced. */
  addOnly?: boolean;
  /** Whether a record that only resembles a stored user is about them. Unless this says, it is a problem. */
  lookalikes?: 'same' | 'new';
  progress?: Progress;
}

/** What each step of planning works with. */
export interface Planning {
  source: Source;
  stored: StoredDirectory;
  options: PlanOptions;
  report: ReportBuilder;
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
  /** All of the user's keys, when they are to be written. */
  keys?: string[];
  /** An id from the source that is not stored yet. */
  sourceId?: string;
  /** A stored user whom the file disables, in an import that only adds and so cannot. */
  isLeftUnchanged?: boolean;
  /** What changes about a stored user, in words. */
  changes?: string[];
}

export interface PlannedGroup {
  seq: number | undefined;
  /** Absent for a stored group that the file does not name, and that users only leave. */
  source?: SourceGroup;
  isNew: boolean;
  values: Omit<GroupValues, 'gid'> & { gid?: number };
  isUpdated?: boolean;
  /** One of a new group's names means a stored group so far. */
  takesName?: boolean;
  joining: Member[];
  leaving: Member[];
  changes: string[];
}

export interface Plan {
  users: PlannedUser[];
  groups: PlannedGroup[];
  /** Stored users to deactivate, since the file does not hold them. */
  missing: { seq: number; name: string }[];
  report: ImportReport;
}
