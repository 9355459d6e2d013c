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
  'sshKeys',
  'objectClass',
] as const;

/** The ways of saying who may log in. A file may have many of these, and any one can keep a user out. */
export const STATE_FIELDS = [
  'active',
  'disabled',
  'disabledSince',
  'lockedUntil',
  'validFrom',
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
