import { csvFile, csvRows } from '../../platform/text/csv.js';
import { guardText, joinGroupNames } from '../spreadsheet-text.js';
import type { ExportedDirectory, ExportedUser } from './exported-directory.js';

const COLUMNS: Record<string, (user: ExportedUser) => string> = {
  userName: (user) => guardText(user.userName),
  displayName: (user) => guardText(user.displayName),
  givenName: (user) => guardText(user.givenName ?? ''),
  familyName: (user) => guardText(user.familyName ?? ''),
  email: (user) => guardText(user.email ?? ''),
  externalId: (user) => guardText(user.externalId ?? ''),
  active: (user) => String(user.active),
  expires: (user) => user.expires?.toISOString() ?? '',
  posixUsername: (user) => guardText(user.posixName),
  uid: (user) => String(user.uid),
  gid: (user) => String(user.gid),
  shell: (user) => user.shell,
  home: (user) => user.home,
  groups: (user) => joinGroupNames(user.groups),
  sshKeys: (user) => user.keys.map(guardText).join('\n'),
};

/** A header, and then one row for each user. */
export async function* exportCsv(directory: ExportedDirectory): AsyncGenerator<string> {
  const columns = { ...COLUMNS };
  if (await directory.hasMembershipDetails())
    columns.membershipDetails = (user): string => user.membershipDetails.join('\n');
  yield csvFile([Object.keys(columns)]);
  for await (const users of directory.users()) {
    yield csvRows(users.map((user) => Object.values(columns).map((cellOf) => cellOf(user))));
  }
}
