import type { GroupValues } from '../../groups/group-rules.js';
import type { CheckedUser } from '../../users/user-rules.js';
import type { ImportFormat } from '../import-report.js';
import type { Ledger } from '../ledger.js';
import type { MemberReference, Place } from '../readers/findings.js';

/** What tells one user from another. */
export type Identity = Pick<CheckedUser, 'posixName' | 'externalId' | 'uid' | 'gid'> & { userName: string };

export interface SourceUser extends Place {
  values: CheckedUser & Identity;
  knownByLogin: boolean;
  keys: string[] | undefined;
  groups: SourceGroup[] | undefined;
}

export interface SourceGroup extends Place {
  values: Partial<GroupValues> & { displayName: string };
  knownByName: boolean;
  members?: MemberReference[];
  /** Why the group is not imported. */
  skip?: string;
  /** The name holds a comma that may have been meant as a separator. */
  doubtful?: boolean;
}

/** A file after reading: every value is valid, and no name or id occurs twice. */
export interface Source {
  format: ImportFormat;
  users: SourceUser[];
  groups: SourceGroup[];
  /** Users that are in the file but skipped or invalid. They do not count as missing. */
  withheld: (Identity & Place)[];
  /** Lines so broken that they could have been anybody. */
  unreadLines: number;
  ledger: Ledger;
}
