import type { UserView } from '../api/types.js';
import { edited, wholeNumber } from '../forms/api-values.js';
import { expiresOn, lastDayBefore } from './days.js';

type Profile = 'userName' | 'email' | 'givenName' | 'familyName' | 'displayName' | 'externalId' | 'role';

/** The user form's values, which are all text. */
export type UserValues = Record<Profile | 'expires' | 'sshKeys', string> & {
  posix: Record<keyof UserView['posix'], string>;
};

export function userValues(user: UserView | undefined): UserValues {
  return {
    userName: user?.userName ?? '',
    email: user?.email ?? '',
    givenName: user?.givenName ?? '',
    familyName: user?.familyName ?? '',
    displayName: user?.displayName ?? '',
    externalId: user?.externalId ?? '',
    role: user?.role ?? 'member',
    expires: user?.expires ? lastDayBefore(user.expires) : '',
    sshKeys: '',
    posix: {
      username: user?.posix.username ?? '',
      uid: String(user?.posix.uid ?? ''),
      gid: String(user?.posix.gid ?? ''),
      shell: user?.posix.shell ?? '',
      home: user?.posix.home ?? '',
    },
  };
}

/** Builds a request body from only the fields that were edited. */
export function userBody(
  { posix: posixBefore, ...before }: UserValues,
  { posix: posixAfter, ...after }: UserValues,
): object {
  const { expires, sshKeys, ...profile } = edited(before, after);
  const posix = edited(posixBefore, posixAfter);
  return {
    ...profile,
    expires: expires === undefined ? undefined : expiresOn(expires),
    posix: { ...posix, uid: wholeNumber(posix.uid), gid: wholeNumber(posix.gid) },
    sshKeys: sshKeys && [sshKeys],
  };
}
