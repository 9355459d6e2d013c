import type { Change } from '../organizations/organization-changes.js';
import { allocatePosixId, groupGidsAmong } from '../posix/posix-ids.js';
import { defaultHomes, derivePosixName } from '../posix/posix-names.js';
import { DEFAULT_SHELL } from '../posix/posix-rules.js';
import { type CheckedUser, defaultDisplayName, type UserValues } from './user-rules.js';

const DEFAULTS = {
  givenName: null,
  familyName: null,
  email: null,
  externalId: null,
  active: true,
  expires: null,
  role: 'member',
  shell: DEFAULT_SHELL,
} as const;

/** Completes the given values of a new user with defaults, a derived POSIX name and allocated ids. */
export async function newUserValues(
  change: Change,
  given: CheckedUser & { userName: string },
): Promise<UserValues> {
  const { tenant, manager } = change;
  const posixName = given.posixName ?? (await derivePosixName(manager, tenant.id, 'user', given.userName));
  const uid = given.uid ?? (await allocatePosixId(change, new Set(given.gid ? [given.gid] : [])));
  // A chosen UID may be a group's GID. As the primary GID, it would give the user that group's files.
  const needsOwnGid = !given.gid && given.uid && (await groupGidsAmong(manager, tenant.id, [uid])).size > 0;
  const gid = needsOwnGid ? await allocatePosixId(change) : (given.gid ?? uid);
  const home = given.home ?? (await defaultHomes(manager, tenant.id, [{ posixName, uid }]))[0]!;
  const displayName = given.displayName ?? defaultDisplayName(given);
  return { ...DEFAULTS, ...given, displayName, posixName, uid, gid, home };
}
