import type { EntityManager } from 'typeorm';
import type { Tenant } from '../platform/access/caller.js';
import { InvalidInput } from '../platform/errors/domain-errors.js';
import { isUuid } from '../platform/text/uuid.js';
import { usersBySeq } from './find-user.js';
import { BY_ID, byColumn, type Lookup, lookUpNames } from './look-up-names.js';
import type { MatchBody, MatchResult } from './match.dto.js';
import { refusePrivateKey } from './resolve-users.js';
import { searchField } from './user-query.js';

const MAX_USERS_PER_ROW = 10;

/** Cells beyond this are ignored, so that a very wide sheet cannot make the lookup slow. */
const MAX_CELLS_PER_ROW = 12;

/** Finds users by what they sign in with: first exactly, and then ignoring accents, as the search does. */
const BY_LOGIN: Lookup[] = [
  BY_ID,
  ...['user_name', 'posix_name', 'email'].map(byColumn),
  { nameKey: 'searchable(name) COLLATE "C"', userKey: searchField('userName') },
];

/** SQL for the sorted words of a text, so that "smith, john" equals "john smith". Null if it has no words. */
const sortedWords = (text: string): string =>
  `nullif(array_to_string(ARRAY(
     SELECT word FROM unnest(string_to_array(translate(${text}, ',', ' '), ' ')) word
     WHERE word <> '' ORDER BY word COLLATE "C"), ' '), '') COLLATE "C"`;

/** Finds users by their full name, ignoring accents, letter case and word order, as the search does. */
const BY_FULL_NAME: Lookup[] = [
  searchField('displayName'),
  `${searchField('givenName')} || ' ' || ${searchField('familyName')}`,
].map((fullName) => ({ nameKey: sortedWords('searchable(name)'), userKey: sortedWords(fullName) }));

const isAddress = (cell: string): boolean => /^[^\s@]+@[^\s@]+$/.test(cell);

/** The parts of a row that may hold a full name: the whole row, two neighbouring cells, or a cell of several words. */
function possibleFullNames(cells: string[]): string[][] {
  const pairs = cells.slice(1).map((cell, index) => [cells[index]!, cell]);
  return [cells, ...pairs, ...cells.filter((cell) => /\s/.test(cell)).map((cell) => [cell])];
}

type Found = Map<string, number[]>;

/** The `seq`s of the users that an id or an email address in the row identifies, or that its only cell does. */
function identifiedUsers(cells: string[], logins: Found): number[] {
  // In a row of several cells, "john" may be a given name. It must not identify the user john.
  const identifying = cells.filter((cell) => cells.length === 1 || isAddress(cell) || isUuid(cell));
  return identifying.flatMap((cell) => logins.get(cell) ?? []);
}

/** The `seq`s of the users whose full name is in the row. */
function namedUsers(cells: string[], logins: Found, fullNames: Found): number[] {
  const whole = fullNames.get(cells.join(' '));
  if (whole) return whole;
  const names = possibleFullNames(cells).filter((name) => fullNames.has(name.join(' ')));
  const named = names.flatMap((name) => fullNames.get(name.join(' '))!);
  if (named.length === 0) return [];
  // A username in another cell tells namesakes apart. If it is somebody else's, the row can mean either person.
  const byUsername = cells.flatMap((cell) => (names.flat().includes(cell) ? [] : (logins.get(cell) ?? [])));
  const confirmed = byUsername.filter((seq) => named.includes(seq));
  return confirmed.length > 0 ? confirmed : [...byUsername, ...named];
}

/**
 * Finds the users whom each row of a pasted list can mean. A row is one person. This is more lenient than
 * `resolveUsers`, so the caller must show the result to someone before acting on it.
 */
export async function matchRows(
  tenant: Tenant,
  body: MatchBody,
  manager: EntityManager,
): Promise<MatchResult> {
  refusePrivateKey('rows', body.rows);
  const rows = body.rows.map((row) =>
    row
      .split('\t')
      .map((cell) => cell.trim())
      .filter(Boolean)
      .slice(0, MAX_CELLS_PER_ROW),
  );

  const logins = await lookUpNames(tenant, rows.flat(), BY_LOGIN, manager);
  const unidentified = rows.filter(
    (cells) => cells.length > 0 && identifiedUsers(cells, logins).length === 0,
  );
  const names = unidentified.flatMap(possibleFullNames).map((name) => name.join(' '));
  const fullNames = await lookUpNames(tenant, names, BY_FULL_NAME, manager);
  const seqsByRow = rows.map((cells) => {
    const identified = identifiedUsers(cells, logins);
    const seqs = identified.length > 0 ? identified : namedUsers(cells, logins, fullNames);
    return [...new Set(seqs)].slice(0, MAX_USERS_PER_ROW);
  });

  const users = await usersBySeq(tenant, seqsByRow.flat(), manager);
  const members = await membersAmong(tenant, body.group, [...users.keys()], manager);
  return {
    rows: seqsByRow.map((seqs) => ({
      users: seqs
        .flatMap((seq) => users.get(seq) ?? [])
        .map(({ seq, id, userName, displayName, email, active, expires }) => ({
          id,
          userName,
          displayName,
          email,
          active,
          expires: expires?.toISOString() ?? null,
          isMember: members.has(seq),
        })),
    })),
  };
}

async function membersAmong(
  tenant: Tenant,
  groupId: string | undefined,
  seqs: number[],
  manager: EntityManager,
): Promise<Set<number>> {
  if (groupId === undefined) return new Set();
  if (!isUuid(groupId)) throw new InvalidInput('group', "must be a group's id");
  const rows = await manager.query<{ seq: number }[]>(
    `SELECT user_seq AS seq FROM memberships
     WHERE organization_id = $1 AND group_seq = (SELECT seq FROM groups WHERE id = $2) AND user_seq = ANY ($3)`,
    [tenant.id, groupId, seqs],
  );
  return new Set(rows.map(({ seq }) => seq));
}
