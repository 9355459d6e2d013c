// Which end-to-end files each command runs. A file that is in neither list runs once, in `npm test`.
import { existsSync } from 'node:fs';

/** These stress the server or keep starting processes, so `npm run test:slow` runs them instead of `npm test`. */
export const SLOW = [
  'add-on',
  'backup',
  'commands',
  'directory-commands',
  'embedded-database',
  'faults',
  'fuzz',
  'import-bulk-load',
  'import-command',
  'instances',
  'limits',
  'released-interfaces',
  'scim-caches',
  'scim-huge-answers',
  'start-up',
];

/**
 * These depend on how the database behaves: its locks, transactions, cursors, triggers, collations or migrations.
 * `npm run test:operations` repeats them on the oldest supported PostgreSQL, behind PgBouncer.
 */
export const DATABASE_DEPENDENT = [
  'access-history',
  'access-history-property',
  // It calls every route, which finds SQL that the older PostgreSQL does not understand.
  'access-matrix',
  'backup',
  'cluster-snapshot',
  'directory-lifecycle',
  'directory-matching',
  'directory-posix',
  'directory-upgrade',
  'expected-impact',
  'export',
  'faults',
  'import-bulk-load',
  'import-safety',
  'instances',
  'lock-out-during-import',
  'machine-groups',
  'machines',
  'mail-delivery',
  'mail-notices',
  'membership-ends',
  'removal-guard',
  'requests',
  'restored-credentials',
  'schema',
  'scim-filter',
  'scim-freshness',
  'scim-paging',
  'sessions',
  'sessions-upgrade',
  'snapshot-changes',
  'start-up',
  'token-health',
];

/** The paths for a Jest configuration. It fails on a file that was renamed, which would otherwise be skipped. */
export function pathsOf(names) {
  return names.map((name) => {
    const path = `e2e/${name}.spec.ts`;
    if (!existsSync(new URL(path, import.meta.url))) {
      throw new Error(`test/suites.js lists test/${path}, which does not exist.`);
    }
    return `<rootDir>/test/${path}`;
  });
}
