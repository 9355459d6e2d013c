import { addManyUsers, namesOf } from '../support/directory.js';
import type { TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';

const context = useServer();
let org: TestOrganization;

async function match(rows: string[][], group?: string) {
  const answer = await org.ok('POST', '/users/match', { rows: rows.map((cells) => cells.join('\t')), group });
  return answer.rows.map(({ users }: any) => users);
}

beforeAll(async () => {
  org = await context.createOrganization();
  for (const name of ['john', 'smith', 'jones', 'émile', 'emile', 'zoë']) await org.addUser(name);
  await org.addUser('js', { givenName: 'John', familyName: 'Smith', email: 'js@example.org' });
  await org.addUser('sob', { displayName: "Siobhán O'Brien" });
  await org.addUser('bill', { displayName: 'Bill', givenName: 'William', familyName: 'Gray' });
  for (const name of ['lw1', 'lw2']) await org.addUser(name, { displayName: 'Li Wei' });
  await (await context.createOrganization()).addUser('stranger', { displayName: 'Total Stranger' });
});

test.each([
  [['John', 'Smith'], 'js'],
  [['smith', 'john'], 'js'],
  [['Smith, John'], 'js'],
  [['17', 'Smith', 'John', 'Physics'], 'js'],
  [['john'], 'john'],
  [['john', 'jones'], ''],
  [['Johnny', 'jones', 'JS@example.org'], 'js'],
  [['siobhan\u00a0 O’Brien'], 'sob'],
  [['Gray', 'William'], 'bill'],
  [['Siobhán'], ''],
  [['zoe'], 'zoë'],
  [['émile'], 'émile'],
  [['Li Wei'], 'lw1 lw2'],
  [['lw2', 'Li Wei'], 'lw2'],
  [['jones', 'John Smith'], 'jones js'],
  [['stranger'], ''],
  [['Total', 'Stranger'], ''],
  [[','], ''],
  [['a\0', "'%"], ''],
  [[], ''],
])('the row %j means "%s"', async (cells, names) => {
  const [users] = await match([cells]);
  expect(namesOf(users).join(' ')).toBe(names);
});

test('the answer keeps the order of the rows, and tells who is a member already', async () => {
  const [[john]] = await match([['john']]);
  const group = await org.addGroup('lab', [john]);
  expect(await match([['smith'], ['nobody'], [john.id]], group.id)).toMatchObject([
    [{ userName: 'smith', isMember: false }],
    [],
    [{ userName: 'john', isMember: true }],
  ]);
});

test('a pasted private key is refused, and not repeated', async () => {
  const rows = ['-----BEGIN OPENSSH PRIVATE KEY-----', 'c2VjcmV0'];
  const { status, text } = await org.send('POST', '/users/match', { rows });
  expect([status, text.includes('c2VjcmV0')]).toEqual([400, false]);
});

test('10,000 rows are matched in one call, and more are refused', async () => {
  org = await context.createOrganization();
  await addManyUsers(context.database, org.name, 10_000);
  await context.database.sql(
    `UPDATE users SET display_name = 'Dr ' || user_name WHERE user_name LIKE 'user%'`,
  );
  const rows = Array.from({ length: 10_000 }, (_, index) => [`user${index + 1}`, 'Dr']);
  expect(namesOf((await match(rows)).flat())).toEqual(rows.map(([name]) => name));
  const tooMany = { rows: [...rows, ['one more']].map((cells) => cells.join('\t')) };
  expect(await org.send('POST', '/users/match', tooMany)).toMatchObject({
    status: 400,
    body: { field: 'rows' },
  });
});
