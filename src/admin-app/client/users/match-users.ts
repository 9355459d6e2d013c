import type { MatchedUser, MatchResult } from '../../../users/match.dto.js';
import { send } from '../api/http.js';

export type { MatchedUser };

/**
 * Asks the server which users each row can mean. A row has tabs between its cells.
 * With a group's id, the answer also tells who is a member already.
 */
export async function matchUsers(
  organizationPath: string,
  rows: string[],
  group?: string,
): Promise<MatchedUser[][]> {
  const answer = await send<MatchResult>('POST', `${organizationPath}/users/match`, { rows, group });
  return answer.rows.map(({ users }) => users);
}

/** Returns, for example, "Ada Lovelace (ada)". */
export function nameAndUsername({
  userName,
  displayName,
}: {
  userName: string;
  displayName: string;
}): string {
  return displayName === userName ? userName : `${displayName} (${userName})`;
}
