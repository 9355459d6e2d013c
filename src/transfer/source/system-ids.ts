import { checkGid, checkUid } from '../../posix/posix-rules.js';
import { isSystemAccount } from '../../posix/special-names.js';
import type { ImportFormat } from '../import-report.js';
import type { FoundGroup, FoundUser } from '../readers/findings.js';
import { validationError } from './validation-error.js';

/** Where Linux starts the ids of people. */
const PASSWD_MIN_ID = 1000;
const NOBODY = 65535;

/** Tells the accounts and groups that belong to a machine from those of people. */
export class SystemIds {
  private readonly minId: number;
  /** A dump of a system is expected to hold root and nobody. In a spreadsheet they are a mistake. */
  private readonly expected: boolean;

  constructor(format: ImportFormat, minId: number | undefined) {
    this.minId = minId ?? (format === 'passwd' ? PASSWD_MIN_ID : -Infinity);
    this.expected = format !== 'csv';
  }

  whySkipUser({ uid, posixUsername }: FoundUser): string | undefined {
    if (this.isSystemId(uid, checkUid)) return `system account, UID ${uid}`;
    return this.expected && isSystemAccount(posixUsername ?? '') ? 'the name of a system account' : undefined;
  }

  whySkipGroup({ gid }: FoundGroup): string | undefined {
    return this.isSystemId(gid, checkGid) ? `system group, GID ${gid}` : undefined;
  }

  private isSystemId(id: number | undefined, check: typeof checkUid): boolean {
    if (id === undefined) return false;
    return (
      id < this.minId ||
      (this.expected && id <= NOBODY && validationError(() => check('id', id)) !== undefined)
    );
  }
}
