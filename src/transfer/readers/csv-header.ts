import { CsvError, parse } from 'csv-parse/sync';
import { UnreadableFile } from './findings.js';

/** Each column's usual names, and vaguer ones that count only when no usual one is there. */
const NAMES = {
  userName: [
    'username login loginname logon logonname samaccountname accountname',
    'userprincipalname upn user account',
  ],
  displayName: ['displayname fullname realname', 'name cn commonname gecos'],
  givenName: ['givenname firstname forename', 'first'],
  familyName: ['familyname lastname surname sn', 'last'],
  email: ['email mail emailaddress mailaddress', 'primaryemail workemail emails'],
  externalId: ['externalid', 'employeeid employeenumber'],
  active: ['active isactive enabled accountenabled', 'status accountstatus'],
  disabled: ['disabled inactive locked suspended accountdisabled', ''],
  posixUsername: ['posixusername posixname posixlogin unixusername unixname unixlogin sunkposixusername', ''],
  uid: ['uidnumber uid posixuid unixuid posixuserid sunkposixuserid', ''],
  gid: ['gidnumber gid posixgid unixgid primarygid posixgroupid sunkposixgroupid', 'groupid'],
  shell: ['shell loginshell sunkloginshell', ''],
  home: ['home homedir unixhomedirectory sunkpreferredhomedirectory', 'homedirectory homefolder'],
  groups: ['groups groupnames memberof', 'group memberships teams'],
  sshKeys: [
    'sshkeys sshkey sshpublickey sshpublickeys authorizedkeys sunksshkeys',
    'publickey publickeys keys',
  ],
} as const;

export type Column = keyof typeof NAMES;

const MEANINGS = new Map(
  Object.entries(NAMES).flatMap(([column, [usual, vague]]) => [
    ...usual.split(' ').map((name) => [name, { column: column as Column, rank: 0 }] as const),
    ...(vague.match(/\S+/g) ?? []).map(
      (name, at) => [name, { column: column as Column, rank: at + 1 }] as const,
    ),
  ]),
);

const DELIMITERS = [',', ';', '\t', '|'];
const LINES_SEARCHED = 50;

export interface Header {
  line: number;
  delimiter: string;
  titles: string[];
}

/** Finds the line and delimiter that name the most columns, a user's name among them. */
export function findHeader(head: string[]): Header | undefined {
  const declared = /^"?sep=(.)/i.exec(head[0] ?? '')?.[1];
  let best: (Header & { known: number }) | undefined;
  for (const [index, text] of head.slice(0, LINES_SEARCHED).entries()) {
    for (const delimiter of declared ? [declared, ...DELIMITERS] : DELIMITERS) {
      const titles = splitTitles(text, delimiter);
      const columns = new Set(meanings(titles).flatMap((meaning) => meaning?.column ?? []));
      if ((columns.has('userName') || columns.has('email')) && columns.size > (best?.known ?? 0)) {
        best = { line: index + 1, delimiter, titles, known: columns.size };
      }
    }
    // Only a one-word title can be mistaken for the header; below a real one is data.
    if (best && best.known > 1) break;
  }
  return best;
}

/** Where each column is. Two that mean the same are refused, since either choice could be wrong. */
export function locateColumns({ titles, line }: Header): Map<Column, number> {
  const found = meanings(titles);
  const positions = new Map<Column, number>();
  for (const [at, meaning] of found.entries()) {
    if (!meaning || found.some((other) => other?.column === meaning.column && other.rank < meaning.rank))
      continue;
    const twin = positions.get(meaning.column);
    if (twin !== undefined) {
      throw new UnreadableFile(
        `Line ${line}: the columns "${titles[twin]}" and "${titles[at]}" both mean ${meaning.column}. Rename or remove one.`,
      );
    }
    positions.set(meaning.column, at);
  }
  return positions;
}

function meanings(titles: string[]): ({ column: Column; rank: number } | undefined)[] {
  const names = titles.map((title) =>
    title
      .normalize('NFKC')
      .toLowerCase()
      .replace(/\([^()]*\)|\[[^[\]]*\]|[^\p{L}\p{N}]/gu, ''),
  );
  const found = names.map((name) => MEANINGS.get(name));
  // Beside uidNumber, uid is LDAP's login name.
  if (!names.includes('uidnumber')) return found;
  const column = found.some((meaning) => meaning?.column === 'userName') ? 'posixUsername' : 'userName';
  return found.map((meaning, at) => (names[at] === 'uid' ? { column, rank: 0 } : meaning));
}

function splitTitles(text: string, delimiter: string): string[] {
  try {
    return (parse(text, { delimiter, relax_quotes: true })[0] ?? []).map((title) => title.trim());
  } catch (error) {
    if (error instanceof CsvError) return [];
    throw error;
  }
}
