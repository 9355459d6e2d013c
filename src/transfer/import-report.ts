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
  /** It stops the import even where other problems are skipped, until a column or a word is given a meaning. */
  needsAnswer?: boolean;
}

/** A CSV column or an LDIF attribute. */
export interface ImportColumn {
  name: string;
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
  leftGroups: 'Users taken out of groups',
  lostKeys: 'Users who lose SSH keys',
  changedIds: 'UIDs and GIDs changed',
  renamed: 'Users and groups renamed',
  endDates: 'End dates changed',
  absentGroups: 'Stored groups that the file does not hold',
} as const;

/** The cases of one kind that may hurt. The count is whole even where the list is not. */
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
  /** How many entries the two capped lists leave out. */
  omitted: { changes: number; problems: number };
  /** Why the import will not be applied unless it is confirmed. */
  needsConfirmation?: string;
}
