import type { createDatabase } from './database.js';

type TestDatabase = Awaited<ReturnType<typeof createDatabase>>;

/** Adds user1, user2, … with SQL, for tests that need more users than the admin API makes quickly. */
export async function addManyUsers(database: TestDatabase, organization: string, count: number, first = 1) {
  const users = await database.sql(
    `INSERT INTO users (organization_id, user_name, display_name, posix_name, uid, gid, shell, home)
     SELECT o.id, 'user' || n, 'User ' || n, 'user' || n, 200000 + n, 200000 + n, '/bin/bash', '/home/user' || n
     FROM organizations o, generate_series($2::integer, $3) n WHERE o.name = $1 ORDER BY n
     RETURNING id, user_name AS "userName"`,
    [organization, first, first + count - 1],
  );
  // As an import does.
  if (count >= 500) await database.sql('ANALYZE users');
  return users;
}

export function addEveryoneTo(database: TestDatabase, groupId: string) {
  return database.sql(
    `INSERT INTO memberships SELECT organization_id, g.seq, u.seq
     FROM groups g JOIN users u USING (organization_id) WHERE g.id = $1`,
    [groupId],
  );
}

export const idsOf = (resources: { id: string }[]) => resources.map(({ id }) => id);

export const namesOf = (resources: { userName?: string; displayName: string }[]) =>
  resources.map(({ userName, displayName }) => userName ?? displayName);
