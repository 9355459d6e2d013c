import type { Impact } from '../organizations/impact.js';
import type { Field } from './column-fields.js';

export type ImportFormat = 'csv' | 'ldif' | 'passwd';

export interface ImportChange {
  kind: 'user' | 'group';
  action: 'create' | 'update' | 'deactivate' | 'skip';
  name: string;
  line?: number;
  detail?: string;
}

export interface ImportProblem {
  /** Given when an import reads several files. */
  file?: string;
  line?: number;
  message: string;
  /** It stops the import even where other problems are skipped, so the admin has to resolve it. */
  needsAnswer?: boolean;
}

/** A CSV column or an LDIF attribute. */
export interface ImportColumn {
  name: string;
  /** What `column` must say to mean this column alone, such as `column 3`. Only given when its name is repeated. */
  key?: string;
  /** Absent for one that is not used. */
  field?: Field;
  /** Never from a column that may hold secrets. */
  samples: string[];
  /** The import stops until someone says what it means. */
  undecided?: boolean;
  unknownWords?: string[];
}

export const CAUTIONS = {
  disabled: 'Users disabled',
  reEnabled: 'Users re-enabled',
  restored: 'Deleted users and groups restored',
  leftGroups: 'Users taken out of groups',
  lostKeys: 'Users who lose SSH keys',
  changedIds: 'UIDs and GIDs changed',
  renamed: 'Users and groups renamed',
  endDates: 'End dates changed',
  membershipEnds: 'Ends of memberships changed',
  absentGroups: 'Stored groups that the file does not hold',
} as const;

/** One kind of change that the admin should check. `count` covers all cases, even if `listed` is cut short. */
export interface ImportCaution {
  kind: keyof typeof CAUTIONS;
  title: string;
  count: number;
  listed: { name: string; detail?: string }[];
}

export interface ImportCounts {
  created: number;
  updated: number;
  unchanged: number;
  skipped: number;
}

/** What an import did, or would do. */
export interface ImportReport {
  /** A hash of all that the import would change. With `expect=<id>`, it is applied only if that is still the same. */
  id: string;
  applied: boolean;
  /** Says that the import creates its organization, where another may have been meant. */
  newOrganization?: string;
  /** Whom each cluster loses. Absent when the plan could take nobody from any. */
  impact?: Impact;
  cautions: ImportCaution[];
  format: ImportFormat;
  users: ImportCounts & { deactivated: number };
  groups: ImportCounts;
  changes: ImportChange[];
  problems: ImportProblem[];
  notes: string[];
  columns: ImportColumn[];
  /** For CSV: the line that was read as the header, or 0 for none. */
  headerLine?: number;
  /** How many entries the two capped lists leave out. */
  omitted: { changes: number; problems: number };
  /** Why the import will not be applied unless it is confirmed. */
  needsConfirmation?: string;
}
