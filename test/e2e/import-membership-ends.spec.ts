import { useServer } from '../support/server.js';
import { transferOrganization } from '../support/transfer.js';

const [SPRING, SUMMER, WINTER] = ['03', '07', '12'].map((month) => `2101-${month}-01T00:00:00.000Z`);
const PLAIN = { expires: null, reason: null };

const context = useServer();
type Organization = Awaited<ReturnType<typeof transferOrganization>>;
let org: Organization;
beforeEach(async () => {
  org = await transferOrganization(context.admin);
});

const csv = (...lines: string[]) => `${lines.join('\n')}\n`;
async function members(group = 'course', of = org) {
  const { items } = await of.ok('GET', `/groups/${(await of.find('groups', group)).id}/members`);
  return Object.fromEntries(items.map(({ userName, membership }: any) => [userName, membership]));
}

test("a roster gives each row its end and reason, and the others the import's", async () => {
  const file = csv(
    'userName,groups,Membership last day,Membership reason',
    'ada,course,2101-06-30,Tutor',
    'bob,course,,',
    'eve,course,never,',
    'old,course,2001-06-30,',
  );
  const options = { timeZone: 'Europe/Berlin', membershipExpires: SPRING, membershipReason: 'CS101' };
  const plan = await org.import(file, { ...options, dryRun: 'true', wording: 'page' });
  expect(plan.changes.find(({ kind }: any) => kind === 'group').detail).toContain(
    'ends 2101-06-30 (last day) and reason "Tutor" (ada)',
  );
  expect(plan.notes.join()).toContain('has passed: old in course');
  const other = await org.upload(file, { ...options, membershipExpires: SUMMER, expect: plan.id });
  expect(other.status).toBe(409);

  await org.import(file, { ...options, expect: plan.id });
  const imported = {
    ada: { expires: '2101-06-30T22:00:00.000Z', reason: 'Tutor' },
    bob: { expires: SPRING, reason: 'CS101' },
    eve: { expires: null, reason: 'CS101' },
  };
  expect(await members()).toEqual(imported);
  expect((await org.ok('GET', '/audit?action=membership.add')).items).toContainEqual(
    expect.objectContaining({ details: expect.objectContaining({ userName: 'bob', ...imported.bob }) }),
  );

  for (const [again, query] of [
    [file, options],
    [csv('userName,groups', 'ada,course', 'bob,course', 'eve,course'), {}],
    [csv('userName,groups,membershipExpires,membershipReason', 'ada,course,,', 'bob,course,,'), {}],
  ] as const) {
    expect((await org.import(again, query)).changes).toEqual([]);
  }
  expect(await members()).toEqual(imported);
});

describe('for people who are members already', () => {
  const header = 'userName,groups,membershipExpires,membershipReason';
  const file = csv(header, `ada,course,${WINTER},New`, `bob,course,${SPRING},New`, 'eve,course,2001-01-01,');
  beforeEach(() => org.import(csv(header, `ada,course,${SUMMER},Old`, 'bob,course,,', 'eve,course,,')));

  test('following the file changes their ends, and removes those whose end has passed', async () => {
    const { cautions } = await org.import(file);
    expect(cautions).toMatchObject([
      { kind: 'leftGroups', count: 1 },
      { kind: 'membershipEnds', count: 2 },
    ]);
    expect(await members()).toEqual({
      ada: { expires: WINTER, reason: 'New' },
      bob: { expires: SPRING, reason: 'New' },
    });
    expect((await org.ok('GET', '/audit?action=membership.update')).items).toContainEqual(
      expect.objectContaining({
        details: expect.objectContaining({ userName: 'ada', expires: { from: SUMMER, to: WINTER } }),
      }),
    );
  });

  test('adding shortens nothing, and applies a later end only when renewing', async () => {
    const { notes } = await org.import(file, { addOnly: 'true' });
    expect(notes.join()).toMatch(/only adds: bob in course.*not renewed: ada in course/);
    const others = { bob: { expires: null, reason: 'New' }, eve: PLAIN };
    expect(await members()).toEqual({ ada: { expires: SUMMER, reason: 'Old' }, ...others });
    await org.import(file, { addOnly: 'true', renew: 'true' });
    expect(await members()).toEqual({ ada: { expires: WINTER, reason: 'Old' }, ...others });
  });
});

test('an end that cannot be read imports nothing', async () => {
  for (const [column, cell] of [
    ['membershipLastDay', 'soon'],
    ['membershipLastDay', '01/02/2101'],
    ['membershipDetails', '"{""group"":""course"",""expiry"":""2101-01-01""}"'],
    ['membershipDetails', '"{""group"":""course"",""expires"":""soon""}"'],
    ['membershipDetails', 'course'],
  ]) {
    const { status, body } = await org.upload(csv(`userName,groups,${column}`, `ada,course,${cell}`));
    expect([status, body.report.problems]).toMatchObject([
      400,
      [{ message: expect.stringContaining(column!) }],
    ]);
  }
  expect(
    await org.upload(csv('userName,groups', 'ada,course'), { membershipExpires: '2001-01-01' }),
  ).toMatchObject({
    status: 400,
    body: { field: 'membershipExpires' },
  });
  expect((await org.read()).users).toEqual([]);
});

test.each(['csv', 'ldif'])('an export as %s imports again to the same ends and reasons', async (format) => {
  const exported = async (of: Organization) => (await of.send('GET', `/export?format=${format}`)).text;
  const [ada, bob] = [await org.addUser('ada'), await org.addUser('bob')];
  const names = ['Kurs; "Ä", =1', 'lab'];
  const [course, lab] = [await org.addGroup(names[0]!, [ada, bob]), await org.addGroup('lab', [ada, bob])];
  expect(await exported(org)).not.toContain('membership');
  const reason = ` =SUM(A1);=2,"+3" \\ '@x für Zoë `;
  await org.ok('PUT', `/groups/${course.id}/members/${ada.id}`, {
    expires: '2301-01-01T01:02:03.456Z',
    reason,
  });
  await org.ok('PUT', `/groups/${lab.id}/members/${ada.id}`, { expires: SPRING });
  await org.ok('PUT', `/groups/${lab.id}/members/${bob.id}`, { reason: 'NULL' });

  const file = await exported(org);
  const copy = await transferOrganization(context.admin);
  await copy.import(file);
  for (const name of names) expect(await members(name, copy)).toEqual(await members(name));
  expect((await members(names[0], copy)).ada.reason).toBe(reason);
  expect((await org.import(file)).changes).toEqual([]);
});
