import { addMachineGroup } from '../support/enrolled-machines.js';
import { openOrganization, type TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';
import { useBrowser } from './support/browser.js';

const context = useServer();
const open = useBrowser();

/** Markup, and a word too long for a phone. */
const NAME = `<img src=x onerror=alert(1)><b>${'wide'.repeat(12)}</b>`;
let organization: TestOrganization;
let user: { id: string };
let group: { id: string };
let machineGroup: { id: string };

beforeAll(async () => {
  await context.admin.ok('POST', '/api/organizations', { name: 'acme', displayName: NAME });
  organization = await openOrganization(context.admin, 'acme');
  const { addUser, addGroup, ok } = organization;
  const sshKeys = [ed25519Key(NAME), `from="10.0.0.0/8" ${ed25519Key('ada@laptop')}`];
  user = await addUser('ada@example.org', {
    displayName: NAME,
    role: 'admin',
    sshKeys,
    expires: '2097-04-01T00:00:00Z',
  });
  const disabled = await addUser('charles@example.org', {
    givenName: 'Charles',
    familyName: 'Babbage',
    active: false,
  });
  group = await addGroup(NAME, [user, disabled], { posix: { name: 'old' } });
  await ok('PATCH', `/groups/${group.id}`, { posix: { name: 'wide' } });
  await ok('DELETE', `/users/${(await addUser('gone', { displayName: NAME })).id}`);
  await ok('POST', `/users/${user.id}/invitation`);
  await ok('PATCH', `/groups/${group.id}`, { requestable: true, managersMayInvite: true, maxDays: 90 });
  await ok('PUT', `/groups/${group.id}/managers/${user.id}`);
  const student = await organization.signInAs(await addUser('student', { displayName: NAME }));
  await student.ok('POST', `${organization.path}/groups/${group.id}/requests`, { reason: NAME });
  const sudo = [{ group: group.id, commands: [`/usr/bin/${'wide'.repeat(15)}`] }];
  const machines = await addMachineGroup(organization, [group], { name: NAME, sudo, homeKeys: true });
  await (await machines.enrol('wide'.repeat(15))).report(`error:${NAME}`, 'warning:a', 'left-out:b');
  await (await machines.enrol()).sync();
  machineGroup = machines;
  const stolen = ed25519Key();
  await addUser(NAME, { sshKeys: [stolen] });
  await ok('POST', '/revoked-keys', { key: stolen });
  const { token } = await ok('POST', '/scim-tokens', { name: NAME, duration: 3 });
  await organization.scim.get('/Users', { groups: 'old' }, { authorization: `Bearer ${token}` });
});

test.each([
  ['light', { colorScheme: 'light' }],
  ['dark', { colorScheme: 'dark', viewport: { width: 1024, height: 768 } }],
  ['phone', { viewport: { width: 360, height: 740 } }],
] as const)(
  '%s: every page is accessible, fits the screen, and shows names as text',
  async (look, options) => {
    const tab = await open(context.url, { ...options, as: context.admin });
    const { page } = tab;
    const inspect = (name: string) => tab.inspect(`${look}-${name}`);
    const showsName = () =>
      page.getByRole('main').getByText(NAME).filter({ visible: true }).first().waitFor();
    await showsName();
    await inspect('organizations');

    for (const [name, path, ...dialogs] of [
      ['users', 'users?expires=upcoming', 'Create user'],
      ['user', `users/${user.id}`, 'Edit', 'Lock out', 'Delete'],
      ['groups', 'groups', 'Create group'],
      ['group', `groups/${group.id}`, 'Paste a list', 'Drop old', 'Allow login', 'Change rules'],
      ['review', `groups/${group.id}/review`],
      ['requests', 'requests', 'Approve'],
      ['machines', 'machines', 'Enrol machines'],
      ['machine-group', `machines/groups/${machineGroup.id}`, 'Edit'],
      ['revoked-keys', 'revoked-keys', 'Revoke a key'],
      ['deleted', 'deleted', 'Purge gone'],
      ['audit', 'audit?action=group'],
      ['access', `access?machineGroup=${machineGroup.id}&user=ada@example.org`],
      ['scim', 'settings/scim?groups=wide', 'Create SCIM token'],
      ['sso', 'settings/sso', 'Add provider'],
      ['policies', 'settings/policies'],
      ['organization', 'settings/organization', 'Change ranges', 'Delete organization'],
    ]) {
      await page.goto(`/organizations/acme/${path}`);
      await (['sso', 'policies'].includes(name!)
        ? page.getByRole('heading', { level: 1 }).waitFor()
        : showsName());
      if (name === 'users') await tab.field('Select ada@example.org').check();
      await inspect(name!);
      for (const [index, dialog] of dialogs.entries()) {
        await tab.button(dialog).click();
        await tab.button('Cancel').click({ trial: true });
        await inspect(`${name}-dialog-${index + 1}`);
        await tab.submit('Cancel');
      }
    }

    if (look === 'phone') await tab.button('Menu').click();
    await tab.follow('Import and export');
    const buffer = Buffer.from(`userName,uid,colour\n${NAME},2001,red\nbob,12,blue\n`);
    await tab.field('File to import').setInputFiles({ name: 'people.csv', mimeType: 'text/csv', buffer });
    await showsName();
    await inspect('import');
    await page.goto('/audit');
    await tab.isAt('Platform audit log');
    await inspect('platform-audit');

    await page.context().clearCookies();
    await page.goto('/');
    await tab.isAt('Sign in');
    await inspect('sign-in');
    tab.expectRefusals(404);
    await page.goto('/mistyped');
    await tab.isAt('Page not found');
    await inspect('not-found');
    await page.goto((await organization.ok('POST', `/users/${user.id}/invitation`)).url);
    await tab.fill({ Password: 'a long password', 'Confirm password': 'a long password' });
    await inspect('invitation');
    await tab.button('Set password').click();
    await tab.isAt('Organizations');
    for (const [name, path] of Object.entries({
      profile: '/profile',
      home: '/home',
      managed: `/managed/${group.id}`,
    })) {
      await page.goto(path);
      await showsName();
      await inspect(name);
    }
  },
);
