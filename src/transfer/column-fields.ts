/** The fields that hold one of a user's values. */
export const VALUE_FIELDS = [
  'userName',
  'displayName',
  'givenName',
  'familyName',
  'email',
  'externalId',
  'sourceId',
  'posixUsername',
  'uid',
  'gid',
  'shell',
  'home',
  'groups',
  'membershipLastDay',
  'membershipExpires',
  'membershipReason',
  'membershipDetails',
  'sshKeys',
  'objectClass',
] as const;

/** The fields that say whether a user may log in. A file may have several, and any one of them can disable a user. */
export const STATE_FIELDS = [
  'active',
  'disabled',
  'disabledSince',
  'lockedUntil',
  'validFrom',
  'lastDay',
  'lastDayDayFirst',
  'lastDayMonthFirst',
  'expires',
  'expiresDayFirst',
  'expiresMonthFirst',
  'accountExpires',
  'shadowExpire',
  'userAccountControl',
  'sambaAcctFlags',
] as const;

export type ValueField = (typeof VALUE_FIELDS)[number];
export type StateField = (typeof STATE_FIELDS)[number];

/** What a CSV column or an LDIF attribute can mean. */
export type Field = ValueField | StateField | 'ignore';
export const FIELDS: readonly Field[] = [...VALUE_FIELDS, ...STATE_FIELDS, 'ignore'];

export function isStateField(field: Field | undefined): field is StateField {
  return STATE_FIELDS.includes(field as StateField);
}
