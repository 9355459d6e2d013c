export interface BackupSummary {
  createdAt: string;
  /** The number of rows in each table, by table name. */
  rows: Record<string, number>;
}

/** Such as "1 organization, 120 users and 8 groups". */
export function describeContents({ rows }: BackupSummary): string {
  const count = (noun: string, n = rows[`${noun}s`] ?? 0): string => `${n} ${noun}${n === 1 ? '' : 's'}`;
  return `${count('organization')}, ${count('user')} and ${count('group')}`;
}
