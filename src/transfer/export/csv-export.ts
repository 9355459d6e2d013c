import { stringify } from 'csv-stringify/sync';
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

// A semicolon is quoted because spreadsheets in many countries split on it.
const OPTIONS = { record_delimiter: '\r\n', quoted_match: /[\n;]/ };

/** One row a user. Without the byte-order mark, Excel would not read it as UTF-8. */
export async function* exportCsv(directory: ExportedDirectory): AsyncGenerator<string> {
  yield `\uFEFF${stringify([Object.keys(COLUMNS)], OPTIONS)}`;
  for await (const users of directory.users()) {
    yield stringify(
      users.map((user) => Object.values(COLUMNS).map((cellOf) => cellOf(user))),
      OPTIONS,
    );
  }
}
