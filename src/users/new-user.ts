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

/** A new user's values: the given ones, and for the rest a default, a derived name or an allocated id. */
export async function newUserValues(
  change: Change,
  given: CheckedUser & { userName: string },
): Promise<UserValues> {
  const { tenant, manager } = change;
  const posixName = given.posixName ?? (await derivePosixName(manager, tenant.id, 'user', given.userName));
  const uid = given.uid ?? (await allocatePosixId(change, new Set(given.gid ? [given.gid] : [])));
  const isGroups = async (): Promise<boolean> => (await groupGidsAmong(manager, tenant.id, [uid])).size > 0;
  const gid = given.gid ?? (given.uid && (await isGroups()) ? await allocatePosixId(change) : uid);
  const home = given.home ?? (await defaultHomes(manager, tenant.id, [{ posixName, uid }]))[0]!;
  const displayName = given.displayName ?? defaultDisplayName(given);
  return { ...DEFAULTS, ...given, displayName, posixName, uid, gid, home };
}
