import { randomUUID } from 'node:crypto';
import { atLocalhost, Authenticator, clientAt } from '../support/authenticator.js';
import { codeOf, enrol, keyClient, tokenIn } from '../support/credentials.js';
import { everythingStored } from '../support/database.js';
import { Client } from '../support/http.js';
import { useMailServer } from '../support/mail.js';
import { signIn, type TestOrganization } from '../support/organization.js';

const context = useMailServer({ TRUST_PROXY: 'loopback' });
const PASSWORD = 'a user password';
let org: TestOrganization;
beforeEach(async () => {
  org = await context.createOrganization();
});

const addPerson = (name: string, rest: object = {}) =>
  org.addUser(name, { email: `${name}-${randomUUID()}@example.org`, ...rest });
const post = (path: string, body: object, headers = {}) =>
  new Client(context.url).send('POST', path, body, headers);
const accept = (token: string) => post('/api/invitation/accept', { token, password: PASSWORD });
const isValid = async (token: string, route = 'invitation') =>
  (await post(`/api/${route}/inspect`, { token })).status === 200;
const invite = (user: { id: string }) => org.ok('POST', `/users/${user.id}/invitation`, { send: true });
const canSignIn = async (username: string, password: string) =>
  (await post('/api/session', { organization: org.name, username, password })).status === 200;

describe('a mailed invitation', () => {
  it('has a link that works once, beside the one in the answer, and neither is stored', async () => {
    const [ada, bob] = [await addPerson('ada'), await addPerson('bob')];
    const { invitations } = await org.ok('POST', '/users/bulk', {
      action: 'invite',
      users: ['ada', 'bob'],
      send: true,
    });
    const [[toAda], [toBob]] = [await context.take(ada.email), await context.take(bob.email)];
    expect(toAda!.url).toBe(`${context.url}/invitation#${toAda!.token}`);
    expect(toAda!.text).toContain(`Organization: ${org.name}`);
    const stored = await everythingStored(context.database.url);
    for (const token of [toAda!.token, toBob!.token, ...invitations.map(tokenIn)])
      expect(stored).not.toContain(token);

    expect((await accept(toAda!.token)).body.username).toBe('ada');
    expect((await accept(tokenIn(invitations[1]))).body.username).toBe('bob');
    for (const token of [toAda!.token, toBob!.token, ...invitations.map(tokenIn)])
      expect(await isValid(token)).toBe(false);
  });

  it('is not sent without send, for a preview, or if one of the users has no usable address', async () => {
    const ada = await addPerson('ada');
    await org.addUser('none');
    await org.addUser('two', { email: 'a,b@example.org' });
    await org.ok('POST', `/users/${ada.id}/invitation`);
    await org.ok('POST', '/users/bulk?preview=true', { action: 'invite', users: ['ada'], send: true });
    const refused = await org.send('POST', '/users/bulk', {
      action: 'invite',
      users: ['ada', 'none', 'two'],
      send: true,
    });
    expect([refused.status, refused.body.message]).toEqual([
      409,
      expect.stringMatching(/no email address.*none.*two/),
    ]);
    expect((await org.send('POST', `/users/${ada.id}/invitation`, { send: 'yes' })).status).toBe(400);
    expect((await org.ok('GET', '/mail/messages')).total).toBe(0);
  });

  it('is cancelled or stops working when it is replaced, or its user is disabled, promoted or given another address', async () => {
    const changes = [undefined, { active: false }, { role: 'admin' }, { email: 'other@example.org' }];
    const add = (prefix: string) => Promise.all(changes.map((_, index) => addPerson(prefix + index)));
    const [sent, waiting] = [await add('sent'), await add('waiting')];
    for (const { email } of waiting) context.smtp().refused.set(email, 451);
    for (const user of [...sent, ...waiting]) await invite(user);
    const tokens = [];
    for (const { email } of sent) tokens.push((await context.take(email))[0]!.token);
    for (const token of tokens) expect(await isValid(token)).toBe(true);

    for (const [index, change] of changes.entries()) {
      for (const { id } of [sent[index], waiting[index]])
        await (change ? org.ok('PATCH', `/users/${id}`, change) : org.ok('POST', `/users/${id}/invitation`));
    }
    context.smtp().refused.clear();
    await context.retryNow();
    for (const { email } of waiting) expect(await context.take(email)).toEqual([]);
    for (const token of tokens) expect(await isValid(token)).toBe(false);
    expect((await org.ok('GET', '/mail/messages?state=cancelled')).total).toBe(4);
  });

  it('does not lead to an admin account through an address that an API key has set', async () => {
    const key = await keyClient(context.admin);
    const [ada, bob] = [await addPerson('ada'), await addPerson('bob')];
    for (const { id } of [ada, bob])
      await key.ok('PATCH', `${org.path}/users/${id}`, { email: 'holder@example.org' });
    await invite(ada);
    await accept((await context.take('holder@example.org'))[0]!.token);
    expect(await canSignIn('ada', PASSWORD)).toBe(true);
    for (const { id } of [ada, bob]) await org.ok('PATCH', `/users/${id}`, { role: 'admin' });
    expect(await canSignIn('ada', PASSWORD)).toBe(false);
    const refused = await org.send('POST', `/users/${bob.id}/invitation`, { send: true });
    expect([refused.status, refused.body.message]).toEqual([409, expect.stringContaining('an API key')]);
  });

  it('keeps names as text', async () => {
    const displayName = 'Zoë <b>"x"</b>, Bcc: x@example.org =?utf-8?B?QUJD?=';
    await org.ok('PATCH', '', { displayName });
    const user = await org.addUser('<i>{link}</i> $& ß', { email: 'zoe@example.org', displayName });
    await invite(user);
    const [{ to, subject, text, raw }] = (await context.take('zoe@example.org')) as [any];
    expect([to, raw.to.text, raw.html, raw.bcc]).toEqual([
      ['zoe@example.org'],
      'zoe@example.org',
      false,
      undefined,
    ]);
    expect(subject).toBe(`[${displayName.replace('=?', '= ?')}] Your invitation`);
    expect(text).toContain(`Username: ${user.userName}\n`);
  });
});

describe('a forgotten password', () => {
  let addresses = 0;
  const ask = (username: string, headers: object = {}) =>
    post(
      '/api/forgotten-password',
      { organization: org.name, username },
      { 'x-forwarded-for': `192.0.2.${++addresses}`, ...headers },
    );
  const use = (token: string, code?: string) =>
    post('/api/forgotten-password/accept', { token, password: 'a new password', code });
  const linksTo = async (email: string) =>
    (await context.take(email)).filter(({ subject }) => subject.endsWith('Choose a new password'));
  async function addMember(name: string, rest: object = {}) {
    const user = await addPerson(name, rest);
    return { ...user, client: await org.signInAs(user) };
  }
  async function tokenFor({ userName, email }: any) {
    await ask(userName);
    return (await linksTo(email))[0]!.token;
  }

  it('is replaced once through a link that ignores the Host header, and which is no invitation', async () => {
    const ada = await addMember('ada');
    await ask(ada.email.toUpperCase(), { host: 'other.example', origin: 'http://other.example' });
    const [{ url, token }] = (await linksTo(ada.email)) as [any];
    expect(url).toBe(`${context.url}/new-password#${token}`);
    expect(await everythingStored(context.database.url)).not.toContain(token);
    expect((await accept(token)).status).toBe(400);
    expect((await ada.client.get('/api/session')).status).toBe(200);

    const used = await use(token);
    expect([used.status, used.headers['set-cookie']]).toEqual([204, undefined]);
    expect([await canSignIn('ada', PASSWORD), await canSignIn('ada', 'a new password')]).toEqual([
      false,
      true,
    ]);
    expect((await ada.client.get('/api/session')).status).toBe(401);
    expect((await use(token)).status).toBe(400);
    expect((await context.take(ada.email))[0]!.text).toContain('through a forgotten-password link');
  });

  it('gets the same answer for everyone, and a link only for an active member with a password', async () => {
    const people = [
      await addMember('ada'),
      await addMember('admin1', { role: 'admin' }),
      await addMember('gone'),
      await addPerson('new'),
    ];
    await org.ok('PATCH', `/users/${people[2].id}`, { active: false });
    const answers = await Promise.all(
      ['ada', 'admin1', 'gone', 'new', 'unknown', 'platform', '\0'].map((name) => ask(name)),
    );
    expect(new Set(answers.map(({ status, text }) => `${status} ${text}`))).toEqual(new Set(['204 ']));
    const counts = [];
    for (const { email } of people) counts.push((await linksTo(email)).length);
    expect(counts).toEqual([1, 0, 0, 0]);
  });

  it('is throttled, and asking cancels neither an invitation nor an earlier link', async () => {
    const ada = await addMember('ada');
    const invitation = await org.ok('POST', `/users/${ada.id}/invitation`);
    const answers = await Promise.all(
      Array.from({ length: 12 }, () => ask('ada', { 'x-forwarded-for': '198.51.100.1' })),
    );
    expect(answers.filter(({ status }) => status === 429)).toHaveLength(2);
    const links = await linksTo(ada.email);
    expect(await Promise.all(links.map(({ token }) => isValid(token, 'forgotten-password')))).toEqual([
      true,
      true,
      true,
    ]);
    expect([await isValid(tokenIn(invitation)), await canSignIn('ada', PASSWORD)]).toEqual([true, true]);
    expect((await org.ok('GET', '/users')).total).toBe(1);
  });

  it('needs the second factor, and keeps it', async () => {
    const ada = await addMember('ada');
    const { seed } = await enrol(ada.client, PASSWORD);
    const token = await tokenFor(ada);
    expect((await use(token)).status).toBe(401);
    expect((await use(token, codeOf(seed, 1))).status).toBe(204);
    const answer = await post('/api/session', {
      organization: org.name,
      username: 'ada',
      password: 'a new password',
    });
    expect([answer.status, answer.body.field]).toEqual([401, 'code']);
  });

  it('is no way around a passkey that is the required second factor', async () => {
    const ada = await addMember('ada');
    const origin = atLocalhost(context.url);
    await new Authenticator(origin).addTo(clientAt(context.url, origin, ada.client), { password: PASSWORD });
    await org.ok('POST', '/policies/enforce-mfa', true);
    const refused = await use(await tokenFor(ada));
    expect([refused.status, refused.body.message]).toEqual([
      403,
      expect.stringContaining('yours is a passkey'),
    ]);
  });

  it('stops working on promotion, and where passwords are switched off', async () => {
    const [ada, bob] = [await addMember('ada'), await addMember('bob')];
    const [adaToken, bobToken] = [await tokenFor(ada), await tokenFor(bob)];
    await org.ok('PATCH', `/users/${ada.id}`, { role: 'admin' });
    expect((await use(adaToken)).status).toBe(400);
    // The API sets this policy only once there is a provider.
    await context.database.sql(
      `INSERT INTO policies (organization_id, name, value) SELECT id, 'disable-password-login', 'true' FROM organizations WHERE name = $1`,
      [org.name],
    );
    expect((await use(bobToken)).status).toBe(400);
    await ask('bob');
    expect(await linksTo(bob.email)).toEqual([]);
  });

  it('does not lead to an admin account through an address that an API key has set', async () => {
    const ada = await addMember('ada');
    const key = await keyClient(context.admin);
    await key.ok('PATCH', `${org.path}/users/${ada.id}`, { email: 'holder2@example.org' });
    await use(await tokenFor({ ...ada, email: 'holder2@example.org' }));
    const holder = await signIn(context.url, {
      organization: org.name,
      username: 'ada',
      password: 'a new password',
    });
    await org.ok('PATCH', `/users/${ada.id}`, { role: 'admin' });
    expect([(await holder.get('/api/session')).status, await canSignIn('ada', 'a new password')]).toEqual([
      401,
      false,
    ]);
  });
});
