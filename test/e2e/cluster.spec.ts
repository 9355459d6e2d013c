import { execFileSync } from 'node:child_process';
import { nsscacheConf } from '../../src/cluster/client-settings.js';
import { ScimClient, type TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';

const context = useServer();

type Conf = Record<string, Record<string, string>>;

function parseConf(text: string): Conf {
  const conf: Conf = {};
  let section: Record<string, string> = {};
  for (const line of text.split('\n').filter((line) => line && !line.startsWith('#'))) {
    const [, name, key, value] = /^(?:\[(\w+)\]|(\w+) = ([^%]*))$/.exec(line)!;
    if (name) section = conf[name] = {};
    else section[key!] = value!;
  }
  return conf;
}

/** The maps that a client gets by following the configuration, and nothing else. */
async function sync(organization: TestOrganization, text: string, scim = organization.scim) {
  const conf = parseConf(text);
  expect(conf.DEFAULT!.scim_base_url).toBe(context.url + organization.scim.base);
  const walk = (map: string, kind: 'Users' | 'Groups') => {
    const parameters = { ...conf.DEFAULT, ...conf[map] }[`scim_${kind.toLowerCase()}_parameters`];
    return scim.walk(`/${kind}`, Object.fromEntries(new URLSearchParams(parameters)));
  };
  const at = (resource: any, map: string, key: string) =>
    conf[map]![`scim_path_${key}`]!.split('/').reduce(
      (value, step) => (Array.isArray(value) ? value.map((item) => item[step]) : value[step]),
      resource,
    );
  const passwd = (await walk('passwd', 'Users')).map((user) => {
    const [name, uid, gid, home, shell] = ['username', 'uid', 'gid', 'home_directory', 'login_shell'].map(
      (key) => at(user, 'passwd', key),
    );
    return [name, 'x', uid, gid, user.name.formatted, home, shell].join(':');
  });
  const group = (await walk('group', 'Groups')).map((resource) =>
    ['groupname', 'gid', 'username'].map((key) => at({ members: [], ...resource }, 'group', key)).join(':'),
  );
  const shadow = (await walk('shadow', 'Users')).map((user) => at(user, 'shadow', 'username'));
  const sshkey = (await walk('sshkey', 'Users')).map((user) =>
    ['username', 'ssh_keys'].map((key) => at(user, 'sshkey', key)).join(':'),
  );
  return { passwd, group, shadow, sshkey };
}

describe('an organization with groups', () => {
  let organization: TestOrganization;
  const cluster = (groups: string) => organization.ok('GET', `/cluster?groups=${groups}`);
  const KEY = ed25519Key('äda');
  const ADA = 'ada:x:2001:2001:Lovelace  Ada:/srv/%C3%A4da:/bin/zsh';
  const BOB = 'bob:x:2002:100:bob:/home/bob:/bin/bash';
  const EVE = 'eve:x:2004:2004:eve:/home/eve:/bin/bash';

  beforeAll(async () => {
    organization = await context.createOrganization();
    const { addUser, addGroup } = organization;
    const ada = await addUser('ada', {
      displayName: 'Lovelace: Äda',
      posix: { uid: 2001, home: '/srv/äda', shell: '/bin/zsh' },
      sshKeys: [KEY],
    });
    const bob = await addUser('bob', { posix: { uid: 2002, gid: 100 } });
    const gone = await addUser('gone', { active: false, posix: { uid: 2003 } });
    await addUser('eve', { posix: { uid: 2004 } });
    await addGroup('R&D, 100%', [ada, gone], { posix: { name: 'rnd', gid: 3001 } });
    await addGroup('Operators', [ada, bob], { posix: { name: 'Ops', gid: 3002 } });
    const other = await context.createOrganization();
    await other.addGroup('rnd', [await other.addUser('mallory')]);
    await other.addGroup('foreign');
  });

  test('admits each active member of the chosen groups once, and the configuration syncs just them', async () => {
    const view = await cluster('rnd,ops,RND');
    expect(view).toMatchObject({
      groups: [
        { displayName: 'R&D, 100%', posixName: 'rnd' },
        { displayName: 'Operators', posixName: 'Ops' },
      ],
      namesakes: [],
      admitted: 2,
      escapedPaths: 1,
      passwd: [ADA, BOB],
    });
    const { passwd, group, ...rest } = await sync(organization, view.nsscacheConf);
    expect(rest).toEqual({ shadow: ['ada', 'bob'], sshkey: [`ada:${KEY}`, 'bob:'] });
    expect(passwd).toEqual([ADA, BOB]);
    expect(group).toEqual(['ada:2001:ada', 'gone:2003:', 'rnd:3001:ada', 'Ops:3002:ada,bob']);
    expect(parseConf(view.nsscacheConf).DEFAULT!.scim_users_parameters).toMatch(
      /&groups=rnd,Ops&.*&count=200&cursor$/,
    );
  });

  test('with no group, admits every active user and says so', async () => {
    const view = await organization.ok('GET', '/cluster');
    expect(view).toMatchObject({ groups: [], admitted: 3, passwd: [ADA, BOB, EVE] });
    expect(view.nsscacheConf).toMatch(/^# No group is chosen, so every active user/);
    expect((await sync(organization, view.nsscacheConf)).passwd).toEqual([ADA, BOB, EVE]);
  });

  test('the curl line, as a shell reads it, fetches the admitted users', async () => {
    const script = `curl() { printf '%s\\n' "$@"; }; ${(await cluster('rnd')).curl}`;
    const env = { PATH: process.env.PATH, NSSCACHE_SCIM_AUTH_TOKEN: organization.token };
    const [flag, header, url] = execFileSync('sh', ['-c', script], { env, encoding: 'utf8' }).split('\n');
    expect(flag).toBe('-H');
    const answer: any = await (
      await fetch(url!, { headers: [header!.split(': ') as [string, string]] })
    ).json();
    expect(answer.Resources.map(({ userName }: any) => userName)).toEqual(['ada']);
  });

  test('the install lines name the chosen groups, or everyone', async () => {
    expect((await cluster('RND,ops&sudoGroups=ops')).install).toContain(
      "ROLLCALL_GROUPS='rnd,Ops' \\\nROLLCALL_SUDO_GROUPS='Ops' \\\nsh ",
    );
    expect((await organization.ok('GET', '/cluster')).install).toContain("ROLLCALL_GROUPS='*' \\\nsh ");
    expect((await organization.send('GET', '/cluster?sudoGroups=nosuch')).body.field).toBe('sudoGroups');
  });

  test.each(['nosuch', 'rnd,nosuch', 'foreign', 'Operators', '', 'rnd,', '%00', 'rnd&groups=ops'])(
    'refuses groups=%s rather than admit other people',
    async (groups) => {
      expect(await organization.send('GET', `/cluster?groups=${groups}`)).toMatchObject({
        status: 400,
        body: { field: 'groups' },
      });
    },
  );
});

test("does not let in a group whose display name is a chosen group's POSIX name", async () => {
  const organization = await context.createOrganization();
  await organization.addGroup('Operators', [await organization.addUser('ada')], { posix: { name: 'ops' } });
  await organization.addGroup('OPS', [await organization.addUser('bob')], { posix: { name: 'surgeons' } });
  const view = await organization.ok('GET', '/cluster?groups=ops');
  expect(view).toMatchObject({ admitted: 1, namesakes: [] });
  expect((await sync(organization, view.nsscacheConf)).passwd).toEqual(view.passwd);
});

test('with a limited token, previews and lists only those whom the cluster gets', async () => {
  const organization = await context.createOrganization();
  const users = [];
  for (const name of ['ada', 'bob', 'cy', 'dee', 'eve', 'fay']) users.push(await organization.addUser(name));
  await organization.addGroup('gpu', users.slice(0, 5));
  const lab = await organization.addGroup('lab', users.slice(2));
  const { id, token } = await organization.ok('POST', '/scim-tokens', { name: 'lab', groups: [lab.id] });
  const scim = new ScimClient(context.url, organization.name, token);
  async function expectAdmitted(query: string, names: string[]) {
    const view = await organization.ok('GET', `/cluster?tokenId=${id}${query}`);
    const { items } = await organization.ok('GET', `/cluster/users?tokenId=${id}${query}`);
    expect([view.admitted, items.map(({ posixName }: any) => posixName)]).toEqual([names.length, names]);
    return view;
  }
  for (const view of [
    await expectAdmitted('&groups=gpu', ['cy', 'dee', 'eve']),
    await expectAdmitted('', ['cy', 'dee', 'eve', 'fay']),
  ]) {
    expect((await sync(organization, view.nsscacheConf, scim)).passwd).toEqual(view.passwd);
  }
  expect((await organization.ok('GET', '/cluster?groups=gpu')).admitted).toBe(5);
  await organization.ok('DELETE', `/groups/${lab.id}`);
  await expectAdmitted('', []);
});

test("refuses an unknown token, or another organization's, rather than preview without its limit", async () => {
  const [organization, other] = [await context.createOrganization(), await context.createOrganization()];
  for (const path of [`/cluster?tokenId=${other.tokenId}`, '/cluster?tokenId=', '/cluster/users?tokenId=1']) {
    expect(await organization.send('GET', path)).toMatchObject({ status: 400, body: { field: 'tokenId' } });
  }
});

test('previews the first ten of many, and leaves out the group map while it would be empty', async () => {
  const organization = await context.createOrganization();
  for (let number = 12; number > 0; number--) await organization.addUser(`user${number}`);
  const view = await organization.ok('GET', '/cluster');
  expect(view.admitted).toBe(12);
  expect(view.passwd).toEqual((await sync(organization, view.nsscacheConf)).passwd.slice(0, 10));
  const page = await organization.ok('GET', '/cluster/users?offset=10&limit=5');
  expect(page).toMatchObject({ total: 12, items: [{ userName: 'user8' }, { userName: 'user9' }] });
  expect((await organization.ok('GET', '/cluster/users?search=ser12')).total).toBe(1);
  expect(parseConf(view.nsscacheConf).DEFAULT!.maps).toBe('passwd, shadow, sshkey');
  await organization.addGroup('first');
  const { nsscacheConf: later } = await organization.ok('GET', '/cluster');
  expect(parseConf(later).DEFAULT!.maps).toBe('passwd, shadow, group, sshkey');
});

test.each([
  [3, 1, '5000'],
  [1_000_000, 2000, '50100'],
])('%i users and %i groups are allowed %s pages', (users, groups, pages) => {
  expect(parseConf(nsscacheConf(context.url, [], { users, groups })).DEFAULT!.scim_max_cursor_pages).toBe(
    pages,
  );
});
