/* The labels of the import page's controls. The page shows them, and the server's advice names them. */
import type { Field } from './column-fields.js';

export const FIELD_LABELS: Record<Field, string> = {
  ignore: 'Ignore',
  userName: 'User name',
  displayName: 'Display name',
  givenName: 'Given name',
  familyName: 'Family name',
  email: 'Email',
  externalId: 'External id',
  sourceId: "The source's own id",
  posixUsername: 'POSIX username',
  uid: 'UID',
  gid: 'Primary GID',
  shell: 'Shell',
  home: 'Home directory',
  groups: 'Groups',
  membershipLastDay: 'Last day in these groups',
  membershipExpires: 'First day out of these groups',
  membershipReason: 'Reason for being in these groups',
  membershipDetails: "Ends and reasons from Rollcall's export",
  sshKeys: 'SSH keys',
  objectClass: 'Kind of entry',
  active: 'Status (yes is active)',
  disabled: 'Status (yes is disabled)',
  disabledSince: 'Disabled, if yes or a date',
  lockedUntil: 'Disabled until a date',
  validFrom: 'Start date',
  lastDay: 'End date',
  lastDayDayFirst: 'End date, day first',
  lastDayMonthFirst: 'End date, month first',
  expires: 'First day without access',
  expiresDayFirst: 'First day without access, day first',
  expiresMonthFirst: 'First day without access, month first',
  accountExpires: 'Active Directory expiry time',
  shadowExpire: 'Expiry in days since 1970',
  userAccountControl: "Active Directory's flags",
  sambaAcctFlags: "Samba's flags",
};

export const LABELS = {
  followFile: 'Follow the file',
  skipInvalid: 'Skip entries with problems',
  renew: 'Renew end dates',
  deactivateMissing: 'Disable users missing from the file',
  allowIdChanges: 'Allow UID and GID changes',
  lookalikes: 'Lookalikes of stored users',
  deleted: 'Deleted users and groups',
  encoding: 'Encoding',
  minId: 'Lowest id',
  headerLine: 'Header',
  noHeader: 'The file has no header',
} as const;

/** For each list on the page, the label of each value. The empty value is the default. */
export const CHOICE_LABELS = {
  lookalikes: { '': 'Stop and ask', same: 'Are the same person', new: 'Are new users' },
  deleted: { '': 'Skip them', restore: 'Restore them', new: 'Create new ones' },
  status: { active: 'Active', disabled: 'Disabled' },
} satisfies Record<string, Record<string, string>>;
