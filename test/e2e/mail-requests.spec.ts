import { randomUUID } from 'node:crypto';
import { Client } from '../support/http.js';
import { useMailServer } from '../support/mail.js';

const context = useMailServer();
const inDays = (days: number) => new Date(Date.now() + days * 86_400_000).toISOString();
const subjectsOf = async ({ email }: { email: string }) =>
  (await context.take(email)).map(({ subject }) => subject.replace(/^\[.*?\] /, ''));

async function setUp() {
  const org = await context.createOrganization();
  async function addPerson(name: string, rest: object = {}) {
    const user = await org.addUser(name, { email: `${name}-${randomUUID()}@example.org`, ...rest });
    return { ...user, client: await org.signInAs(user) };
  }
  const [boss, lead, ada] = [
    await addPerson('boss', { role: 'admin' }),
    await addPerson('lead'),
    await addPerson('ada'),
  ];
  for (const { email } of [boss, lead, ada]) await context.take(email);
  async function addGroup(name: string, managers: { id: string }[]) {
    const { id } = await org.addGroup(name);
    await org.ok('PATCH', `/groups/${id}`, { requestable: true, managersMayInvite: true });
    for (const manager of managers) await org.ok('PUT', `/groups/${id}/managers/${manager.id}`);
    return `${org.path}/groups/${id}`;
  }
  return { org, boss, lead, ada, addGroup };
}

it('mails a request to the managers, or else to the admins, and the decision to whoever asked', async () => {
  const { org, boss, lead, ada, addGroup } = await setUp();
  const [lab, unmanaged] = [await addGroup('lab', [lead, ada]), await addGroup('gpu', [])];
  const first = await ada.client.ok('POST', `${lab}/requests`, { reason: 'Thesis' });
  const second = await ada.client.ok('POST', `${unmanaged}/requests`, { reason: 'Training' });
  expect([await subjectsOf(lead), await subjectsOf(boss), await subjectsOf(ada)]).toEqual([
    ['ada asks to join lab'],
    ['ada asks to join gpu'],
    [],
  ]);
  await lead.client.ok('POST', `${org.path}/requests/${first.id}/approve`, {});
  expect(await subjectsOf(ada)).toEqual(['Your request to join lab was approved']);
  await boss.client.ok('POST', `${org.path}/requests/${second.id}/decline`, { note: 'No room' });
  expect((await context.take(ada.email))[0]!.text).toMatch(/^boss has declined.*- Note: No room/s);

  for (let count = 0; count < 4; count++) {
    const { id } = await ada.client.ok('POST', `${unmanaged}/requests`, { reason: 'Again' });
    await ada.client.ok('DELETE', `${org.path}/requests/${id}`);
  }
  expect(await subjectsOf(boss)).toHaveLength(2);
});

it('sends a manager one digest for all of their groups', async () => {
  const { boss, lead, ada, addGroup } = await setUp();
  const [lab, gpu, other] = [
    await addGroup('lab', [lead]),
    await addGroup('gpu', [lead]),
    await addGroup('other', []),
  ];
  const grants = [
    [lab, ada, 3],
    [gpu, ada, 7.5],
    [gpu, boss, 20],
    [other, ada, 3],
  ];
  for (const [group, user, days] of grants)
    await context.admin.ok('PUT', `${group}/members/${user.id}`, { expires: inDays(days) });
  await context.database.sql(`UPDATE audit_events SET at = at - interval '30 days'`);
  await context.scan();
  await context.scan();
  const digests = await context.take(lead.email);
  expect(digests.map(({ text }) => text.match(/(?<=^- ).*(?= ends at)/gm))).toEqual([
    ['ada in lab', 'ada in gpu'],
  ]);
});

it("mails a manager's invitation, and a promotion removes a password set through the address that they chose", async () => {
  const { org, lead, addGroup } = await setUp();
  const lab = await addGroup('lab', [lead]);
  const email = 'chosen@example.org';
  const { member } = await lead.client.ok('POST', `${lab}/newcomers`, {
    email,
    expires: inDays(30),
    send: true,
  });
  expect(await subjectsOf({ email })).toEqual(['Your invitation']);

  // The account's first password comes from an admin's link, so only the mailbox gives the manager a way in.
  await org.signInAs(member);
  await context.take(email);
  const visitor = new Client(context.url);
  await visitor.ok('POST', '/api/forgotten-password', { organization: org.name, username: email });
  const [mail] = await context.take(email);
  await visitor.ok('POST', '/api/forgotten-password/accept', {
    token: mail!.token,
    password: 'a new password',
  });
  await org.ok('PATCH', `/users/${member.id}`, { role: 'admin' });
  const credentials = { organization: org.name, username: email, password: 'a new password' };
  expect((await visitor.send('POST', '/api/session', credentials)).status).toBe(401);
});
