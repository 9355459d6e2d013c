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
  format: ImportFormat;
  users: ImportCounts & { deactivated: number };
  groups: ImportCounts;
  changes: ImportChange[];
  problems: ImportProblem[];
  notes: string[];
  /** How many entries the two capped lists leave out. */
  omitted: { changes: number; problems: number };
  /** Why the import will not be applied unless it is confirmed. */
  needsConfirmation?: string;
}
