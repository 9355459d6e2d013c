import type { GroupValues } from '../../groups/group-rules.js';
import type { CheckedUser } from '../../users/user-rules.js';
import type { ImportFormat } from '../import-report.js';
import type { ReportBuilder } from '../report-builder.js';
import type { FoundKey, MemberReference, Place } from '../readers/findings.js';
import type { FoundTerms } from '../readers/membership-terms.js';

/** What tells one user from another. */
export type Identity = Pick<CheckedUser, 'posixName' | 'externalId' | 'email' | 'uid' | 'gid'> & {
  userName: string;
  sourceId?: string;
};

/** A key that the rules refuse. It is a problem unless the stored user has it from before the rule. */
export interface RefusedKey extends FoundKey {
  message: string;
}

export interface SourceUser extends Place {
  values: CheckedUser & Identity;
  knownByLogin?: boolean;
  knownByEmail?: boolean;
  aliases?: string[];
  sourceId?: string;
  keys?: string[];
  refusedKeys?: RefusedKey[];
  groups?: SourceGroup[];
  terms?: FoundTerms;
  isDeleted?: boolean;
}

export interface SourceGroup extends Place {
  values: Partial<GroupValues> & { displayName: string };
  knownByName: boolean;
  formerNames?: string[];
  members?: MemberReference[];
  /** Why the group is not imported. */
  skip?: string;
  /** The name holds a comma that may have been meant as a separator. */
  hasBareComma?: boolean;
}

/** A file after reading: every value is valid, and no name or id occurs twice. */
export interface Source {
  format: ImportFormat;
  users: SourceUser[];
  groups: SourceGroup[];
  /** Users that are in the file but skipped or invalid. They do not count as missing. */
  skippedUsers: (Identity & Place & { aliases?: string[] })[];
  /** Users whom the source has deleted. They are unchecked, and serve only to find a stored user. */
  deleted: SourceUser[];
  /** The names of groups that are in the file but invalid. */
  invalidGroups: string[];
  /** Each user lists their groups, rather than each group its members. */
  listsGroupsOnUsers: boolean;
  /** The file's format can list groups, so a stored group that it lacks is worth reporting. */
  canListGroups: boolean;
  /** Lines so broken that they could have been anybody. */
  unreadableLines: number;
  report: ReportBuilder;
}
